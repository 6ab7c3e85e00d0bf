core_sources += files(
  'bank.c',
  'cqt.c',
  'fft.c',
  'row.c',
  'slicing.c',
  'slicq.c',
)
