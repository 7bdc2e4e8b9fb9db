/* Traffic that repeats by itself: numbered frames on a bus, or another device's chatter. */
#pragma once

#include "sim/module/state.h"

#define STREAMS		 16
#define CHATTER_SIZE_MAX 256

struct stream {
	struct module *module;
	enum bus bus;
	struct frame frame;
	uint64_t checksum;
	uint64_t count;	 /* frames to go, or 0 for no end */
	uint64_t period; /* or 0 for as fast as the serial line takes them */
	uint64_t numbered;
	struct timer timer;
};

struct chatter {
	struct line *line;
	uint8_t bytes[CHATTER_SIZE_MAX];
	size_t size;
	uint64_t period;
	uint64_t count;
	struct timer timer;
};

/* Starts what the caller has filled in. It runs for as long as its timer does. */
void stream_start(struct stream *stream);
void chatter_start(struct chatter *chatter);
