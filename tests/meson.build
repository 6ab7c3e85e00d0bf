support_dep = declare_dependency(
  link_with: static_library('support', 'support/signals.c', dependencies: core_dep),
  dependencies: core_dep,
  include_directories: '.',
)

# Each folder adds 'name': files(...) for its GLib test programs.
core_tests = {}
foreach part : ['transform', 'io', 'edit', 'render', 'picture']
  subdir(part)
endforeach

foreach name, sources : core_tests
  test(name, executable('test-' + name, sources, dependencies: support_dep),
    env: {'G_TEST_SRCDIR': meson.current_source_dir()},
    protocol: 'tap',
    suite: 'core',
    timeout: 300,
  )
endforeach
