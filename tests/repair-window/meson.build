test_names = ['test-repair-edits']
window_test_names = ['test-window-repair']
test_helpers = files('damaged-song.c')
test_deps = [ui_dep]
