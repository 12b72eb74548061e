samples_sources = files(
  'paint.c',
  'scene.c',
  'shape.c',
  'world.c',
)

samples = declare_dependency(
  link_with: static_library('samples', samples_sources, dependencies: core),
  dependencies: core,
)
