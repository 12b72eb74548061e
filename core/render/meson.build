core_sources += files(
  'film.c',
  'lens.c',
  'photograph.c',
  'pinhole.c',
  'rays.c',
  'reduce.c',
  'refocus.c',
  'screen.c',
  'shift.c',
  'spread.c',
)
