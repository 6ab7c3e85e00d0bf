core_sources += files(
  'axis.c',
  'colour-map.c',
  'picture.c',
  'raster.c',
  'tile.c',
)
