ui_sources += files(
  'adapter.c',
  'feeder.c',
  'crossfader.c',
  'output.c',
  'player.c',
  'speakers.c',
)
