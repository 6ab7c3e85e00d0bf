core_sources += files(
  'fit.c',
  'mixture.c',
  'note-model.c',
  'partials.c',
  'separate.c',
  'sinusoids.c',
  'sinusoid-solver.c',
)
