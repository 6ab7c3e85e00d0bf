test_names = ['test-brought', 'test-sources']
window_test_names = ['test-window-opening']
