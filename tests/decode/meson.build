test_names = ['test-brought', 'test-sources']
