ui_sources += files(
  'editor-actions.c',
)
