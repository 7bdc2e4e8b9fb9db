ctl_sources += files(
  'commission.c',
  'description.c',
  'diag.c',
  'master.c',
  'publish.c',
  'reading.c',
  'scan.c',
  'setup.c',
  'tables.c',
  'target.c',
  'transfer.c',
  'verbs.c',
)

subdir('monitor')
subdir('watch')
