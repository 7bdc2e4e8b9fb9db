fuzz_targets += {'cantalk-image': [files('image.c'), cantalk]}
