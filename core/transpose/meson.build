core_sources += files(
  'analysis.c',
  'bands.c',
  'block.c',
  'envelope.c',
  'formant-filter.c',
  'gate.c',
  'moved-bank.c',
  'pitch.c',
  'plain.c',
  'rotator.c',
  'silence.c',
  'transposer.c',
)
