core_sources += files(
  'bank.c',
  'cqt.c',
  'fft.c',
  'plan-cache.c',
  'grid.c',
  'row.c',
  'scale.c',
  'slicing.c',
  'slicq.c',
)
