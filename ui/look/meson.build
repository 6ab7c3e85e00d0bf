ui_sources += files(
  'editor-look.c',
)
