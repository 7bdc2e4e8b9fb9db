fuzz_targets += {
  'candump': [files('candump.c'), [common, lin_formats]],
  'recording': [files('recording.c', '../../../tools/ctl/recording.c'), common],
}
