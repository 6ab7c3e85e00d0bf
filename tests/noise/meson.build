test_names = ['test-noise', 'test-noise-floor', 'test-tight-stft']
test_helpers = files('takes.c')

shared_module('measure-floor', meson.project_source_root() / 'core/restore/noise/training/measure.c',
  dependencies: core_dep,
  gnu_symbol_visibility: 'default',
)
