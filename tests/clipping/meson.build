test_names = ['test-band-matrix', 'test-clipping']
