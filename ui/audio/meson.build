ui_sources += files(
  'adapter.c',
  'deck.c',
  'feeder.c',
  'output.c',
  'player.c',
)
