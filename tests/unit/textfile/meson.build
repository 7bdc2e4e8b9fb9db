unit_tests += {'textfile': [files('textfile.c'), textfile]}
