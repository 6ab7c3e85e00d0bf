test_names = ['test-hum', 'test-hum-verdict']
test_helpers = files('takes.c')
