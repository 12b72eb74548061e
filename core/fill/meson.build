core_sources += files(
  'area.c',
  'embedding.c',
  'exemplar.c',
  'fill.c',
  'front.c',
  'level.c',
  'match.c',
  'neighbours.c',
  'regression.c',
  'selection.c',
  'synthesis.c',
  'vote.c',
)
