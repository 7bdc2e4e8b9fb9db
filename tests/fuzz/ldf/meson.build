fuzz_targets += {'ldf': [files('ldf.c'), ldf]}
