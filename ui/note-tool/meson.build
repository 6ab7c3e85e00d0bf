ui_sources += files(
  'editor-note-tool.c',
)
