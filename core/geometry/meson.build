core_sources += files(
  'homography.c',
  'warp.c',
)
