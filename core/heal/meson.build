core_sources += files(
  'bridge.c',
  'burst.c',
  'continuation.c',
  'excerpt.c',
  'flare.c',
  'gap.c',
  'healer.c',
  'job.c',
  'patch.c',
  'ringing.c',
  'stft.c',
  'wounds.c',
)
