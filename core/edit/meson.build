core_sources += files(
  'edit.c',
  'region.c',
)
