core_sources += files(
  'bridge.c',
  'continuation.c',
  'gap.c',
  'healer.c',
  'patch.c',
  'stft.c',
  'wounds.c',
)
