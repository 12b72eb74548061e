core_sources += files(
  'filter.c',
  'linalg.c',
  'lowrank.c',
  'morphology.c',
  'sample.c',
)
