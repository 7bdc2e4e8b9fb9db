sim_sources += files(
  'buslog.c',
  'clock.c',
  'cluster.c',
  'diag.c',
  'faults.c',
  'frame.c',
  'line.c',
  'pty.c',
  'services.c',
  'slaves.c',
  'socketcan.c',
  'stream.c',
)
