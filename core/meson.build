core_sources = []
core_dependencies = [
  dependency('glib-2.0', include_type: 'system'),
  dependency('openblas', include_type: 'system'),
  dependency('lapacke', include_type: 'system'),
  dependency('Imath', include_type: 'system'),
  dependency('openmp'),
  cc.find_library('m'),
]

# A folder may use those before it, and never those after it.
foreach folder : [
  'base', 'numeric', 'field', 'geometry', 'fill',
  'edit', 'epipolar', 'inpaint', 'recolor', 'remove',
  'exposure', 'render', 'io',
]
  subdir(folder)
endforeach

core = declare_dependency(
  link_with: static_library('core', core_sources,
    include_directories: root,
    dependencies: core_dependencies,
  ),
  include_directories: root,
  dependencies: core_dependencies,
)
