test_names = ['test-heal', 'test-flares']
