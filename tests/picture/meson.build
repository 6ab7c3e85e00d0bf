test_names = ['test-look', 'test-picture']
