core_sources += files(
  'attack.c',
  'note.c',
  'region.c',
  'scan.c',
  'track.c',
)
