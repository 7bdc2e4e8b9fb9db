fuzz_targets += {
  'candump': [files('candump.c'), [common, candump]],
  'recording': [files('recording.c', '../../../tools/ctl/serial/recording.c'), common],
}
