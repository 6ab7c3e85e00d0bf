desktop = find_program('desktop.sh')
desktop_lib = static_library('desktop', 'song.c', 'wait.c', dependencies: support_dep)

harness_dep = declare_dependency(
  link_whole: static_library('harness', 'harness.c', 'harness-input.c', 'harness-widgets.c', resources, manual_pages,
    dependencies: [support_dep, ui_dep.partial_dependency(compile_args: true, includes: true)],
  ),
  link_with: desktop_lib,
  link_args: '-Wl,--wrap=' + ',--wrap='.join('gtk_event_controller_get_current_event_state',
    'gtk_file_chooser_get_file', 'gtk_gesture_drag_get_start_point', 'gtk_native_dialog_show',
    'qv_run_off_thread'),
  dependencies: [support_dep, ui_dep],
)
window_test_names = ['test-window-editing', 'test-window-help', 'test-window-listening', 'test-window-several']

test('test-window', desktop,
  args: ['--window-manager', executable('test-window', 'test-window.c', 'driver.c',
    link_with: desktop_lib,
    dependencies: [support_dep, dependency('x11')],
  )],
  env: window_env,
  depends: qanvas,
  protocol: 'tap',
  suite: ['window', 'screen'],
  timeout: 300,
)
