test_names = ['test-playback']
test_deps = [ui_dep]
