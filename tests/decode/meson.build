test_names = ['test-sources']
