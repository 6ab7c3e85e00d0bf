ui_sources += files(
  'edit-reach.c',
  'editor-lanes.c',
  'frequency-axis.c',
  'lane.c',
  'overview.c',
  'peaks.c',
  'ruler.c',
  'waveform.c',
)
