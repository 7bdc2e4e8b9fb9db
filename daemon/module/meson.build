daemon_sources += files(
  'apply.c',
  'events.c',
  'health.c',
  'module.c',
  'overrides.c',
  'owner.c',
  'programs.c',
  'read.c',
  'runner.c',
  'search.c',
  'service.c',
  'wanted.c',
)
