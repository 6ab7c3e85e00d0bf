window_test_names = []
