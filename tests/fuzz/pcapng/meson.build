fuzz_targets += {'pcapng': [files('pcapng.c'), pcapng]}
