core_sources += files('fit.c', 'hum.c', 'lock.c', 'model.c', 'search.c', 'smooth.c', 'spectra.c',
  'synthesis.c', 'verdict.c')
