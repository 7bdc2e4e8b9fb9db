ctl_sources += files(
  'decode.c',
  'direction.c',
  'message.c',
  'pairing.c',
  'ports.c',
  'probe.c',
  'recording.c',
  'verbs.c',
)
