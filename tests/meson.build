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
}

foreach path : [
  'app/test-cli',
  'app/test-mishaps',
  'edit/test-mask',
  'edit/test-project',
  'edit/test-typed',
  'heal/test-heal',
  'io/test-files',
  'io/test-metadata',
  'io/test-sources',
  'pick/test-pick',
  'picture/test-picture',
  'render/test-histories',
  'render/test-renderer',
  'render/test-transposition',
  'sense/test-senses',
  'transform/test-transform',
  'ui/test-document',
  'ui/test-playback',
  'ui/test-settings',
]
  name = path.split('/')[1]
  program = executable(name, path + '.c',
    dependencies: [support_dep, races_dep, path.startswith('ui/') ? ui_dep : []],
  )
  test(name, program, env: test_env, depends: qanvas_cli, protocol: 'tap', timeout: 300)
endforeach

# It plays in real time, so it runs alone.
test('test-window', find_program('window/desktop.sh'),
  args: executable('test-window', 'window/test-window.c', 'window/driver.c',
    dependencies: support_dep,
  ),
  env: test_env,
  depends: qanvas,
  protocol: 'tap',
  suite: 'window',
  is_parallel: false,
  timeout: 300,
)

executable('qanvas-bench', 'bench/bench.c', 'bench/audition.c', 'bench/render.c',
  'bench/repair.c', 'bench/transform.c', 'bench/transposition.c', 'bench/window.c',
  dependencies: [support_dep, ui_dep],
)
executable('qanvas-probe', 'bench/probe.c', resources, dependencies: [support_dep, ui_dep])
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
