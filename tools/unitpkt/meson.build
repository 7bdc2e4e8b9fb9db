executable(
  'unitpkt',
  ['line.c', 'main.c', 'options.c', 'printer.c'],
  dependencies: [common, port, unitpkt],
  install: true,
)

install_data(
  'completion.bash',
  rename: 'unitpkt',
  install_dir: get_option('datadir') / 'bash-completion/completions',
)
