ctl_sources += files(
  'client.c',
  'remote.c',
  'reply.c',
  'stream.c',
  'typed.c',
  'verbs_module.c',
  'verbs_state.c',
)
