core_sources += files(
  'export.c',
  'mixer.c',
  'renderer.c',
  'result.c',
  'share.c',
  'slices.c',
  'stages.c',
  'thinning.c',
  'weighting.c',
)
