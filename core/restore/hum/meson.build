core_sources += files('fit.c', 'hum.c', 'lock.c', 'model.c', 'played.c', 'search.c', 'smooth.c', 'spectra.c',
  'synthesis.c', 'verdict.c')
