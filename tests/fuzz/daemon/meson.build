fuzz_targets += {'socket': [files('socket.c'), daemon]}
