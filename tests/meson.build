support_dep = declare_dependency(
  link_with: static_library('support', 'support/approximation.c', 'support/cli.c', 'support/fixtures.c',
    'support/measures.c',
    'support/signals.c',
    dependencies: core_dep,
  ),
  dependencies: core_dep,
  include_directories: '.',
)
races = static_library('races', 'support/races.c', dependencies: core_deps)
races_dep = []
if get_option('b_sanitize') == 'thread'
  races_dep = declare_dependency(link_whole: races, link_args: '-Wl,--wrap=' + ',--wrap='.join(
    'g_atomic_rc_box_release_full', 'g_bytes_unref', 'g_cond_wait', 'g_cond_wait_until',
    'g_mutex_lock', 'g_mutex_unlock', 'g_ptr_array_unref'))
endif

test_env = {
  'G_SLICE': 'always-malloc',
  'G_TEST_SRCDIR': meson.current_source_dir(),
  'LSAN_OPTIONS': 'print_suppressions=0:suppressions=' + meson.current_source_dir() / 'leaks.supp',
  'QANVAS': qanvas.full_path(),
  'QANVAS_CLI': qanvas_cli.full_path(),
  'QANVAS_SCREENSHOTS': meson.project_build_root() / 'meson-logs',
}
# A window is not taken apart whole at exit, so leaks are looked for only without a window.
window_env = test_env + {'ASAN_OPTIONS': 'detect_leaks=0'}

# These start first, so that no processor is left idle at the end.
longest = ['test-histories', 'test-repairs', 'test-sweep', 'test-transcribe']

# Each folder names its programs, and any sources and libraries that they all need. Those in
# window_test_names get a desktop and window/harness.h, so that folder comes first.
foreach folder : ['window', 'actions', 'app', 'audio', 'decode', 'edit', 'export', 'heal', 'io', 'lanes', 'look',
  'note-edits', 'note-render', 'note-tool', 'notes', 'transcribe',
  'clicks', 'clipping', 'hum', 'noise', 'repairs', 'repair-window',
  'pick', 'picture', 'render', 'select', 'sense', 'sweep', 'transform', 'transpose', 'ui']
  test_names = []
  window_test_names = []
  test_helpers = []
  test_deps = []
  subdir(folder)
  foreach name : test_names
    program = executable(name, folder / name + '.c', test_helpers,
      dependencies: [support_dep, races_dep, test_deps],
    )
    test(name, program, env: test_env, depends: qanvas_cli, protocol: 'tap', timeout: 300,
      priority: name in longest ? 1 : 0,
    )
  endforeach
  foreach name : window_test_names
    program = executable(name, folder / name + '.c', test_helpers,
      dependencies: [harness_dep, test_deps],
    )
    test(name, desktop, args: program, env: window_env, depends: qanvas_cli, protocol: 'tap',
      suite: 'window', timeout: 300,
    )
  endforeach
endforeach

subdir('bench')

executable('qanvas-paper', 'paper/approximation.c', 'paper/paper.c', 'paper/plot.c',
  'paper/timing.c', 'paper/transposition.c',
  dependencies: [support_dep, dependency('cairo')],
)

foreach parser : ['chunks', 'npy', 'project']
  build_target('fuzz-' + parser, 'fuzz' / parser + '.c',
    target_type: get_option('fuzz') ? 'executable' : 'static_library',
    link_args: '-fsanitize=fuzzer',
    include_directories: '.',
    dependencies: core_dep,
  )
endforeach
