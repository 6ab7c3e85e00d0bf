core_sources += files(
  'bridge.c',
  'gap.c',
  'healer.c',
  'patch.c',
  'stft.c',
  'wounds.c',
)
