ctl_sources += files()
