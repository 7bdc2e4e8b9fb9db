/* The control socket's place in the file system. */
#pragma once

#include "pcanlin/text.h"

/*
 * Returns a non-blocking socket that listens at path, with mode 0660. It replaces a socket that no
 * daemon answers on, and nothing else.
 */
int listener_open(const char *path, struct why *why);
void listener_close(int fd, const char *path);
