ui_sources = files(
  'control.c',
  'dialog.c',
  'form.c',
  'notice.c',
  'worker.c',
)

ui_dependencies = [core, dependency('gimpui-2.0', include_type: 'system')]
ui = declare_dependency(
  link_with: static_library('ui', ui_sources, dependencies: ui_dependencies),
  dependencies: ui_dependencies,
)
