core_sources += files(
  'disparity.c',
  'homography.c',
  'matching.c',
  'semiglobal.c',
  'survey.c',
  'sweep.c',
  'warp.c',
)
