test_names = ['test-sweep']
test_helpers = files('case.c')
