ui_sources += files(
  'editor-lanes.c',
  'overview.c',
  'ruler.c',
)
