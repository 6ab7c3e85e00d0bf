window_test_names = ['test-lanes']
