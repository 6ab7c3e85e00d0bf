core_sources += files(
  'excerpt.c',
  'network.c',
  'piano-roll.c',
  'pitch-curve.c',
  'transcribe.c',
)
