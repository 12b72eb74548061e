ui_sources = files(
  'contact-sheet.c',
  'control.c',
  'dialog.c',
  'export-dialog.c',
  'exposure-list.c',
  'canvas.c',
  'control.c',
  'dialog.c',
  'explore.c',
  'form.c',
  'frames.c',
  'notice.c',
  'open-dialog.c',
  'path-entry.c',
  'outline.c',
  'panel.c',
  'preview.c',
  'steering.c',
  'trial.c',
  'viewer.c',
  'worker.c',
)

ui_dependencies = [core, dependency('gimpui-2.0', include_type: 'system')]
ui = declare_dependency(
  link_with: static_library('ui', ui_sources, dependencies: ui_dependencies),
  dependencies: ui_dependencies,
)
