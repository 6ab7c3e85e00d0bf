ui_sources += files(
  'alarm.c',
  'backdrop.c',
  'canvas-input.c',
  'canvas.c',
  'mask-raster.c',
  'off-thread.c',
  'overlay.c',
  'overview.c',
  'result-picture.c',
  'ruler.c',
  'tint.c',
  'viewport.c',
)
