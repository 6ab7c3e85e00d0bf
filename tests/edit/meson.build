test_names = ['test-mask', 'test-project', 'test-typed']
