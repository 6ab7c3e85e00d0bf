test_names = ['test-pick']
