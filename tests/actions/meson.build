test_names = ['test-edits']
window_test_names = ['test-window-actions']
test_deps = [ui_dep]
