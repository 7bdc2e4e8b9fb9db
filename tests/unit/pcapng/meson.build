unit_tests += {
  'pcapng': [files('pcapng.c'), pcapng],
}
