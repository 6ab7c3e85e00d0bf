ui_sources += files(
  'adapter.c',
  'feeder.c',
  'mixer.c',
  'output.c',
  'player.c',
  'speakers.c',
)
