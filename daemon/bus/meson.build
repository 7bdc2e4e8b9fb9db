daemon_sources += files(
  'bus.c',
  'can.c',
  'errframe.c',
  'iface.c',
  'netdev.c',
  'queue.c',
)

subdir('lin')
