core_sources += files(
  'export.c',
  'grid.c',
  'renderer.c',
  'result.c',
  'rotator.c',
  'scaled-bank.c',
  'share.c',
  'slices.c',
  'tiers.c',
  'transposer.c',
)
