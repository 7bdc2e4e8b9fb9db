sim_sources += files(
  'arguments.c',
  'control.c',
  'verbs.c',
  'verbs_bus.c',
  'verbs_fault.c',
  'verbs_module.c',
  'verbs_report.c',
  'verbs_slave.c',
)
