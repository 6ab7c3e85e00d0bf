core_sources += files(
  'error.c',
  'version.c',
  'workers.c',
)
