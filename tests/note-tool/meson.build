window_test_names = ['test-window-note-tool']
