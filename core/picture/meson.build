core_sources += files(
  'axis.c',
  'colour-map.c',
  'picture.c',
  'raster.c',
  'store.c',
  'tile.c',
)
