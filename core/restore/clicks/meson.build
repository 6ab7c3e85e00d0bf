core_sources += files('ar-model.c', 'clicks.c', 'cues.c', 'rebuild.c', 'refine.c', 'search.c',
  'span.c', 'sums.c', 'track.c', 'verdict.c')
