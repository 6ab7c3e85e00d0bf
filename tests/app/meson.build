test_names = ['test-cli', 'test-cli-export', 'test-cli-notes', 'test-cli-repair', 'test-mishaps']
window_test_names = ['test-window-export']
