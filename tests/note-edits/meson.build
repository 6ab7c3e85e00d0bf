test_names = ['test-note-edits']
window_test_names = ['test-window-note-edits']
test_deps = [ui_dep]
