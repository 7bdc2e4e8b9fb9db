/* Replaces a file whole or not at all. Functions fail with a negative errno and a message. */
#pragma once

#include "pcanlin/text.h"

/* Finds out whether the file could be written, before a long job that would be in vain. */
int outfile_check(const char *path, struct why *why);

/* Keeps an old file's owner, mode and a symbolic link to it. A device or a pipe is just written. */
int outfile_write(const char *path, const void *data, size_t size, struct why *why);

/* Whether the user means standard output, which the caller then writes itself. */
bool outfile_is_stdout(const char *path);

/* Whether path is the file that is being read, under any name. The input - is standard input. */
bool outfile_would_replace(const char *path, const char *input);
