test_names = ['test-document', 'test-draft', 'test-settings']
test_deps = [ui_dep]
