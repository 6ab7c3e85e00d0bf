core_sources += files(
  'formants.c',
  'moved-bank.c',
  'pre-echo.c',
  'rotator.c',
  'tiers.c',
  'transposer.c',
)
