executable(
  'cantalk',
  [
    'canbus.c',
    'flash.c',
    'foreign.c',
    'main.c',
    'memory.c',
    'options.c',
    'session.c',
    'simulate.c',
  ],
  dependencies: [cantalk, common],
  install: true,
)

install_data(
  'completion.bash',
  rename: 'cantalk',
  install_dir: get_option('datadir') / 'bash-completion/completions',
)
