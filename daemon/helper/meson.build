server_sources = files('server.c')

daemon_sources += [server_sources, files('helper.c')]
