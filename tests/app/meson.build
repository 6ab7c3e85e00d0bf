test_names = ['test-cli', 'test-mishaps']
