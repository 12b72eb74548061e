core_sources += files(
  'agreement.c',
  'remove.c',
  'setting.c',
  'uncover.c',
  'witness.c',
)
