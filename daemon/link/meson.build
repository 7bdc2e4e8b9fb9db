daemon_sources += files(
  'flight.c',
  'link.c',
  'tty.c',
  'turns.c',
  'window.c',
)
