test_names = ['test-cli', 'test-cli-export', 'test-mishaps']
window_test_names = ['test-window-export']
