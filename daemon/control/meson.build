daemon_sources += files(
  'client.c',
  'control.c',
  'listener.c',
  'streams.c',
  'verbs.c',
  'verbs_frames.c',
  'verbs_lin.c',
  'verbs_loan.c',
  'verbs_module.c',
  'verbs_settings.c',
  'verbs_status.c',
)
