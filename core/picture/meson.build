core_sources += files(
  'axis.c',
  'colour-map.c',
  'detail.c',
  'level-range.c',
  'picture.c',
  'raster.c',
  'store.c',
  'tile.c',
)
