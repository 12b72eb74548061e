core_sources += files(
  'codecs/bmp.c',
  'codecs/codec.c',
  'codecs/exr.c',
  'codecs/jpeg.c',
  'codecs/png.c',
  'codecs/pnm.c',
  'codecs/tiff-read.c',
  'codecs/tiff.c',
  'codecs/webp.c',
  'export.c',
  'folder.c',
  'formats.c',
  'gather.c',
  'icc.c',
  'layout.c',
  'load.c',
  'names.c',
  'open.c',
  'packing.c',
  'picture.c',
  'plan.c',
  'recognise.c',
  'series.c',
  'staging.c',
  'subset.c',
)

foreach library : ['libpng', 'libjpeg', 'libtiff-4', 'libwebp', 'libwebpmux', 'OpenEXR', 'lcms2']
  core_dependencies += dependency(library, include_type: 'system')
endforeach
