/* The table of the module's error counters. */
#pragma once

#include "pcanlin/pcanlin.h"

#define COUNTER_COUNT 14

struct counter {
	const char *name;
	uint8_t read;	  /* the command that reads it along with the others of its interface */
	uint8_t place;	  /* among the 16-bit values in that answer */
	uint8_t read_one; /* the command that reads it alone, or 0 */
	uint8_t clear;	  /* the command that clears it, or 0 */
};

/* The rows of one interface follow each other. */
extern const struct counter counters[COUNTER_COUNT];

/* The counter's value in the answer to a request, or -ENOENT if it is not there. */
int counter_value(const struct counter *counter, const struct pcanlin_frame *request,
		  const struct pcanlin_frame *reply);
