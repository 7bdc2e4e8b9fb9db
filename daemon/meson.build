daemon_sources = files(
  'bridge.c',
  'bus/bus.c',
  'bus/can.c',
  'bus/errframe.c',
  'bus/iface.c',
  'bus/lin.c',
  'bus/netdev.c',
  'bus/queue.c',
  'bus/sllin.c',
  'config.c',
  'control/client.c',
  'control/control.c',
  'control/listener.c',
  'control/verb_frames.c',
  'control/verb_module.c',
  'control/verb_settings.c',
  'control/verb_status.c',
  'control/verbs.c',
  'link/flight.c',
  'link/link.c',
  'link/tty.c',
  'link/window.c',
  'log.c',
  'module/apply.c',
  'module/events.c',
  'module/health.c',
  'module/module.c',
  'module/overrides.c',
  'module/owner.c',
  'module/programs.c',
  'module/runner.c',
  'module/search.c',
  'module/service.c',
  'module/wanted.c',
  'notify.c',
  'timer.c',
)
daemon_needs = [libevent, libmnl, libsystemd, pcanlin, port, profile, textfile]

# Everything but main(), which the unit tests and the fuzz targets use too
daemon = declare_dependency(
  link_with: static_library('daemon', daemon_sources, dependencies: daemon_needs),
  include_directories: '.',
  dependencies: daemon_needs,
)

executable('pcanlind', 'main.c', dependencies: daemon, install: true)
