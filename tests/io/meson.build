test_names = ['test-files']
