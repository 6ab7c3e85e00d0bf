test_names = ['test-cli', 'test-cli-export', 'test-cli-notes', 'test-mishaps']
window_test_names = ['test-window-export']
