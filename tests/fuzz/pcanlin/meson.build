fuzz_targets += {
  'control': [files('control.c'), pcanlin],
  'decoder': [files('decoder.c'), pcanlin],
}
