core_sources += files(
  'noise.c',
  'senses.c',
  'survey.c',
  'tonal.c',
)
