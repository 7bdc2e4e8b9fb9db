subdir('lin')

executable(
  'pcanlinctl',
  [
    'client.c',
    'complete.c',
    'decode.c',
    'direction.c',
    'help.c',
    'input.c',
    'load.c',
    'main.c',
    'message.c',
    'output.c',
    'pairing.c',
    'ports.c',
    'probe.c',
    'recording.c',
    'remote.c',
    'reply.c',
    'stream.c',
    'typed.c',
    'verb.c',
    'verbs_bus.c',
    'verbs_module.c',
    'verbs_profile.c',
    'verbs_serial.c',
    'verbs_setting.c',
    'verbs_state.c',
  ],
  lin_verbs,
  dependencies: [candump, common, ldf, lin, pcanlin, port, profile],
  install: true,
)

install_data(
  'pcanlinctl.bash',
  rename: 'pcanlinctl',
  install_dir: get_option('datadir') / 'bash-completion' / 'completions',
)
