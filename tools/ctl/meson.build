executable(
  'pcanlinctl',
  [
    'client.c',
    'complete.c',
    'help.c',
    'main.c',
    'reply.c',
    'stream.c',
    'typed.c',
    'verb.c',
    'verbs_bus.c',
    'verbs_module.c',
    'verbs_setting.c',
    'verbs_state.c',
  ],
  dependencies: [common, pcanlin],
  install: true,
)

install_data(
  'pcanlinctl.bash',
  rename: 'pcanlinctl',
  install_dir: get_option('datadir') / 'bash-completion' / 'completions',
)
