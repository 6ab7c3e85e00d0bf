ui_sources += files(
  'editor-notes.c',
)
