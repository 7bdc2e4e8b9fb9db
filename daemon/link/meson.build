daemon_sources += files(
  'flight.c',
  'link.c',
  'tty.c',
  'window.c',
)
