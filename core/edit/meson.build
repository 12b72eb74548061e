core_sources += files(
  'background.c',
  'completion.c',
  'edit.c',
  'hole.c',
  'match.c',
  'object.c',
  'planes.c',
  'propagate.c',
  'random-warps.c',
  'reproject.c',
  'yuv.c',
)
