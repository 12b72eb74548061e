plugin_sources = files(
  'call.c',
  'document/axes.c',
  'document/create.c',
  'document/document.c',
  'document/pending.c',
  'document/pixels.c',
  'document/profile.c',
  'document/role.c',
  'document/writer.c',
  'home.c',
  'interactive.c',
  'items.c',
  'main.c',
  'procedure.c',
  'procedures/export.c',
  'procedures/open.c',
)

executable('light-field', plugin_sources,
  dependencies: [ui, dependency('gimp-2.0', include_type: 'system')],
  install: true,
  install_dir: plugin_dir,
)
