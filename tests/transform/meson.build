test_names = ['test-plan-cache', 'test-transform']
