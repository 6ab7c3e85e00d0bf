core_sources += files(
  'error.c',
  'printable.c',
  'version.c',
  'workers.c',
)
