fuzz_targets += {'ldf': [files('ldf.c'), lin]}
