# It plays in real time, so it runs alone.
test('test-window', find_program('desktop.sh'),
  args: executable('test-window', 'test-window.c', 'driver.c',
    dependencies: support_dep,
  ),
  env: test_env,
  depends: qanvas,
  protocol: 'tap',
  suite: 'window',
  is_parallel: false,
  timeout: 300,
)
