/* Finds out what else uses a serial port, as far as /proc and /sys show it to this user. */
#pragma once

#include <stddef.h>

#define PORT_HOLDER_SIZE 320

enum port_holder {
	PORT_FREE,    /* or held by a process that is hidden from us */
	PORT_PROGRAM, /* another process has it open */
	PORT_SYSTEM,  /* the kernel's console, or a login prompt */
};

/*
 * Writes the cause and its cure, such as "the port is the kernel's console (remove ...)", or ""
 * for PORT_FREE. It looks at every process, which takes milliseconds: do not call it in a loop.
 */
enum port_holder port_find_holder(const char *path, char *out, size_t size);
