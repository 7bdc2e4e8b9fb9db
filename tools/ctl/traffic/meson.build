ctl_sources += files(
  'export.c',
  'record.c',
  'recorder.c',
  'sink.c',
  'verbs.c',
)

configure_file(
  input: 'extcap.sh',
  output: 'pcanlin',
  configuration: {
    'bindir': get_option('prefix') / get_option('bindir'),
    'version': meson.project_version(),
  },
  install_dir: get_option('libdir') / 'wireshark' / 'extcap',
  install_mode: 'rwxr-xr-x',
)
