core_sources += files(
  'budget.c',
  'coverage.c',
  'ends.c',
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
