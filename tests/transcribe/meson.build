test_names = []

executable('note-columns', meson.project_source_root() / 'core/transcribe/training/note-columns.c',
  dependencies: core_dep,
)
