ui_sources += files(
  'editor-repair.c',
  'examiner.c',
  'find-lane.c',
  'find-paint.c',
  'find-search.c',
  'finds.c',
  'hum-field.c',
  'readings.c',
  'repair-controls.c',
  'repair-dialog.c',
  'repair-layer.c',
  'repair-step-name.c',
)
