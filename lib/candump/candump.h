/* Reads one line of candump's output: that of -L, or the columns with any -t, -x or -a. No I/O. */
#pragma once

#include <linux/can.h>
#include <stdbool.h>

struct candump_line {
	const char *stamp; /* what stands in the parentheses, or "" */
	double time;	   /* in seconds, if there is a stamp */
	const char *interface;
	bool fd; /* a CAN FD frame, which is not read */
	struct can_frame frame;
};

/* Cuts the text up, and points into it. Fails with -EINVAL. */
int candump_parse(char *text, struct candump_line *line);
