test_names = ['test-note-file', 'test-note-render']
