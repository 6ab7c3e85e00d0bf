ui_sources += files(
  'bar.c',
  'editor-actions.c',
  'edits.c',
  'excerpt.c',
  'floating.c',
  'menu.c',
  'note-actions.c',
)
