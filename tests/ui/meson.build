test_names = ['test-document', 'test-settings']
test_deps = [ui_dep]
