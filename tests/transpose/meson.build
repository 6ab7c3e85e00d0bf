test_names = ['test-transposition']
