sim_sources = files('command_line.c', 'main.c')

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
