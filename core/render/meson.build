core_sources += files(
  'export.c',
  'formants.c',
  'grid.c',
  'moved-bank.c',
  'pre-echo.c',
  'renderer.c',
  'result.c',
  'rotator.c',
  'share.c',
  'slices.c',
  'tiers.c',
  'transposer.c',
)
