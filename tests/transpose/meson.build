test_names = ['test-formants', 'test-transposition']
