core_sources += files(
  'decode.c',
  'foreign.c',
  'salvage.c',
  'source-file.c',
)
