core_sources += files(
  'field.c',
  'grid.c',
  'manifest.c',
  'patch.c',
  'placement.c',
  'stack.c',
  'task.c',
)
