test_names = ['test-formants', 'test-transposer', 'test-transposition']
