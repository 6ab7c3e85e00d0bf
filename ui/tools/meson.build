ui_sources += files(
  'brush.c',
  'move.c',
  'noise.c',
  'pickers.c',
  'pointer.c',
  'shapes.c',
  'tool.c',
)
