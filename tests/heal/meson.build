test_names = ['test-heal']
