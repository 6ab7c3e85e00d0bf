test_names = ['test-formats', 'test-metadata']
