test_names = ['test-senses']
