core_sources += files(
  'export.c',
  'mixer.c',
  'renderer.c',
  'result.c',
  'share.c',
  'slices.c',
  'thinning.c',
)
