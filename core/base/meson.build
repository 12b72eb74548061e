core_sources += files(
  'colour.c',
  'error.c',
  'image.c',
  'limits.c',
  'mask.c',
  'params.c',
  'progress.c',
  'raster.c',
  'rect.c',
)
