ctl_sources += files(
  '../logfile.c',
  '../monitor.c',
)
