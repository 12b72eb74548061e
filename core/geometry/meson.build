core_sources += files(
  'disparity.c',
  'homography.c',
  'layers.c',
  'matching.c',
  'orientation.c',
  'quantise.c',
  'semiglobal.c',
  'survey.c',
  'sweep.c',
  'warp.c',
)
