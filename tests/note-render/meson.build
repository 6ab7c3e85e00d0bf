test_names = []
