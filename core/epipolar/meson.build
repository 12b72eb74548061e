core_sources += files(
  'diffusion.c',
  'equalise.c',
  'interpolation.c',
)
