test_names = ['test-clicks']
test_helpers = files('sounds.c')

shared_module('click-candidates',
  meson.project_source_root() / 'core/restore/clicks/training/candidates.c',
  name_prefix: '',
  dependencies: core_dep,
)
