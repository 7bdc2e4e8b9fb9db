sim_sources = files('main.c')

subdir('module')
subdir('world')
subdir('control')

executable(
  'pcanlin-sim',
  sim_sources,
  include_directories: tools_include,
  dependencies: [ldf, libevent, pcanlin, textfile],
  install: true,
)
