fuzz_targets += {
  'candump': [files('candump.c'), [common, candump]],
  'recording': [files('recording.c', '../../../tools/ctl/recording.c'), common],
}
