test_names = ['test-picture']
