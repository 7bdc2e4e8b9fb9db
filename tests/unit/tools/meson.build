unit_tests += {
  'capture': [files('capture.c'), common],
  'output': [files('output.c'), common],
  'transport': [files('transport.c'), lin_formats],
}
