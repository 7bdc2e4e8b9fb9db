daemon_sources += files('flow.c', 'iface.c', 'own.c', 'throttle.c')
