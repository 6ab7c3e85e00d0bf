ui_sources += files(
  'editor-notes.c',
  'found.c',
  'note-edits.c',
  'note-extents.c',
  'note-options.c',
  'note-scale.c',
  'note-step-name.c',
  'search.c',
)
