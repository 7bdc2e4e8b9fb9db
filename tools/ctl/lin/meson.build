ctl_sources += files(
  'description.c',
  'diag.c',
  'master.c',
  'publish.c',
  'reading.c',
  'role.c',
  'scan.c',
  'setup.c',
  'transfer.c',
  'verbs.c',
)

subdir('monitor')
subdir('watch')
