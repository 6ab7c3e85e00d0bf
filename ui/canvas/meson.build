ui_sources += files(
  'alarm.c',
  'backdrop.c',
  'canvas-input.c',
  'canvas.c',
  'mask-raster.c',
  'off-thread.c',
  'overlay.c',
  'result-picture.c',
  'texture.c',
  'tint-style.c',
  'tint.c',
  'viewport.c',
)
