test_names = ['test-playback', 'test-player']
test_helpers = files('fake-portaudio.c')
test_deps = [ui_dep]
