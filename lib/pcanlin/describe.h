/* Says in words what a serial frame means, for traces. */
#pragma once

#include "pcanlin/pcanlin.h"

struct description {
	const char *name;  /* a constant, such as "set the CAN bit rate" */
	char meaning[768]; /* such as "can.bitrate=500000"; may be empty, and is safe to show */
};

/* For a reply, request is the one that it answers, or NULL if that is not known. */
void describe_frame(const struct pcanlin_frame *frame, const struct pcanlin_frame *request,
		    struct description *description);

/* Writes the flags and the counters of a CAN error report, and returns out. */
char *describe_can_error(char *out, size_t size, const struct pcanlin_can_error *error);
