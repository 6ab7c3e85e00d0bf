core_sources += files(
  'attack.c',
  'decay.c',
  'envelope.c',
  'note.c',
  'region.c',
  'scan.c',
  'track.c',
)
