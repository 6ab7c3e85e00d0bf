test_names = ['test-separate']
