ui_sources += files(
  'editor-marks.c',
  'handles.c',
  'selection.c',
)
