ui_sources += files(
  'describe.c',
  'editor-marks.c',
  'handles.c',
  'hit.c',
  'outline.c',
  'pointer.c',
  'selection-edits.c',
  'selection.c',
)
