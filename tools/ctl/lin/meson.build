# The parts without I/O, which the unit tests link too.
lin_formats = declare_dependency(
  link_with: static_library(
    'lin_formats',
    ['candump.c', 'service.c', 'transport.c'],
    include_directories: tools_include,
    dependencies: pcanlin,
  ),
  include_directories: tools_include,
  dependencies: pcanlin,
)

lin_verbs = files(
  'board.c',
  'description.c',
  'diag.c',
  'logfile.c',
  'master.c',
  'monitor.c',
  'publish.c',
  'reading.c',
  'role.c',
  'scan.c',
  'schedule.c',
  'transfer.c',
  'verbs.c',
  'watch.c',
)
