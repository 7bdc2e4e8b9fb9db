ctl_sources += files(
  'board.c',
  'pen.c',
  'screen.c',
  'situation.c',
  'terminal.c',
  'trend.c',
  'watch.c',
)
