daemon_sources += files(
  'lin.c',
  'poll.c',
  'sllin.c',
)
