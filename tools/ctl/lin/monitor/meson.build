ctl_sources += files(
  'csv.c',
  'feed.c',
  'logfile.c',
  'monitor.c',
  'pcapfile.c',
)
