ui_sources += files(
  'detail-slider.c',
  'editor-look.c',
)
