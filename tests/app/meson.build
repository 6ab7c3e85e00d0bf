test_names = ['test-cli', 'test-cli-export', 'test-mishaps']
