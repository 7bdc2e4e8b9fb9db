ctl_sources += files(
  'input.c',
  'load.c',
  'output.c',
  'verbs_profile.c',
  'verbs_setting.c',
)
