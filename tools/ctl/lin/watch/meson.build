ctl_sources += files(
  'board.c',
  'watch.c',
)
