sim_sources += files(
  'buslog.c',
  'clock.c',
  'diag.c',
  'faults.c',
  'frame.c',
  'line.c',
  'pty.c',
  'slaves.c',
  'socketcan.c',
  'stream.c',
)
