test_names = ['test-cache', 'test-repairs']
