test_names = ['test-cli-look']
window_test_names = ['test-window-look']
