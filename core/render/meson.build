core_sources += files(
  'grid.c',
  'renderer.c',
  'rotator.c',
  'scaled-bank.c',
  'share.c',
  'slices.c',
  'tiers.c',
  'transposer.c',
)
