core_sources += files(
  'atomic-file.c',
  'coefficient-folder.c',
  'demo.c',
  'grey-image.c',
  'json-file.c',
  'npy.c',
  'png-writer.c',
  'source-file.c',
  'source-tools.c',
  'source.c',
  'wav-stream.c',
  'writer.c',
)
