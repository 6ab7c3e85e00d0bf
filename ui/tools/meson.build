ui_sources += files(
  'brush.c',
  'move.c',
  'noise.c',
  'notes.c',
  'pickers.c',
  'pointer.c',
  'shapes.c',
  'tool.c',
)
