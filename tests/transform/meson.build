test_names = ['test-transform']
