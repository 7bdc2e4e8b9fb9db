unit_tests += {
  'transport': [files('transport.c'), lin],
}
