core_sources += files(
  'autoregressive.c',
  'band-matrix.c',
  'ceiling.c',
  'clipping.c',
  'flat-tops.c',
  'peaks.c',
  'pile-up.c',
  'sparse.c',
)
