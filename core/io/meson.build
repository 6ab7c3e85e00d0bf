core_sources += files(
  'atomic-file.c',
  'coefficient-folder.c',
  'demo.c',
  'grey-image.c',
  'json-file.c',
  'npy.c',
  'source-file.c',
  'source.c',
  'wav-stream.c',
  'writer.c',
)
