/* Stands in for each version of libserialport, and unlike them takes a pty for a serial port. */
#pragma once

#include <stdbool.h>

struct serialport {
	bool locks; /* sp_open() takes flock() and TIOCEXCL, as 0.1.2 does and 0.1.1 does not */
	bool unsupported;    /* sp_open() then fails, as it does for a port without modem lines */
	unsigned int setups; /* how often the line's settings were touched */
};

extern struct serialport serialport;
