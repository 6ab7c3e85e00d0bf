test_names = ['test-transcribe']

executable('note-columns', meson.project_source_root() / 'core/transcribe/training/note-columns.c',
  dependencies: core_dep,
)
