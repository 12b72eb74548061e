core_sources += files(
  'filter.c',
  'linalg.c',
  'morphology.c',
  'sample.c',
)
