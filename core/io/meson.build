core_sources += files(
  'codecs/codec.c',
  'codecs/png.c',
  'codecs/pnm.c',
  'export.c',
  'formats.c',
  'layout.c',
  'names.c',
  'open.c',
  'picture.c',
  'series.c',
  'staging.c',
)

foreach library : ['libpng']
  core_dependencies += dependency(library, include_type: 'system')
endforeach
