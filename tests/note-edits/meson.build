test_names = ['test-note-edits']
test_deps = [ui_dep]
