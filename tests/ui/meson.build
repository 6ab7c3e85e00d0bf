test_names = ['test-document', 'test-draft', 'test-settings', 'test-steps', 'test-tint']
window_test_names = ['test-window-layers']
test_deps = [ui_dep]
