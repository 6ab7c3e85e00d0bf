core_sources += files(
  'blocks.c',
  'damage.c',
  'examine.c',
  'stft.c',
)

foreach method : ['clicks', 'clipping', 'hum', 'noise']
  subdir(method)
endforeach
