test_names = ['test-metadata']
