core_deps += [
  dependency('flac', version: '>= 1.4'),
  dependency('libmpg123'),
  dependency('ogg'),
]

core_sources += files(
  'converter.c',
  'decode-ffmpeg.c',
  'decode-flac.c',
  'decode-mp3.c',
  'decode-ogg.c',
  'decode-sndfile.c',
  'decoding.c',
  'demuxer.c',
  'file-kind.c',
  'salvage.c',
  'source-file.c',
  'track-timing.c',
)
