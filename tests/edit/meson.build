test_names = ['test-focus', 'test-mask', 'test-project', 'test-reshape', 'test-typed']
