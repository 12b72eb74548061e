core_sources += files(
  'coat.c',
  'map.c',
  'model.c',
  'paint.c',
  'recolor.c',
)
