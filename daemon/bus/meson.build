daemon_sources += files(
  'bus.c',
  'can.c',
  'errframe.c',
  'iface.c',
  'netdev.c',
  'queue.c',
)

daemon_sources += files('../notes.c', '../warnings.c')

subdir('lin')
