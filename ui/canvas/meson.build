ui_sources += files(
  'alarm.c',
  'backdrop.c',
  'canvas-input.c',
  'canvas.c',
  'overlay.c',
  'overview.c',
  'result-picture.c',
  'ruler.c',
  'sheet.c',
  'tint.c',
  'viewport.c',
)
