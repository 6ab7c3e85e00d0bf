core_sources += files(
  'senses.c',
  'survey.c',
  'tonal.c',
)
