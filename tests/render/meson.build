test_names = ['test-ends', 'test-histories', 'test-mixer', 'test-renderer']
