ctl_sources += files(
  'verbs.c',
)
