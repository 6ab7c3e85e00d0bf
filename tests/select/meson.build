window_test_names = ['test-window-select']
