daemon_sources += files(
  'agenda.c',
  'cluster.c',
  'cluster_status.c',
  'facts.c',
  'ldf_copy.c',
  'lin.c',
  'master.c',
  'pause.c',
  'phase.c',
  'poll.c',
  'show.c',
  'single.c',
  'sllin.c',
  'slots.c',
  'traffic.c',
)
daemon_sources += files('../../control/verbs_lin.c')
