fuzz_targets += {
  'profile-ini': [files('ini.c', 'reread.c'), profile],
  'profile-pclin': [files('pclin.c', 'reread.c'), profile],
}
