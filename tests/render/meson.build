test_names = ['test-histories', 'test-renderer']
