/*
 * The frames that the daemon has written and the tap has yet to show. No I/O.
 *
 * The tap cannot tell who wrote a frame, and one of the daemon's must never go back to the bus.
 * Times are in microseconds of the real-time clock, which the kernel stamps frames with.
 */
#pragma once

#include <linux/can.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define OWN_MAX 1024

struct own {
	size_t count;
	struct own_frame {
		struct can_frame frame;
		int64_t written;
		bool is_overdue;
	} frames[OWN_MAX];
};

static inline bool own_is_full(const struct own *own)
{
	return own->count == OWN_MAX;
}

/* The time is from before the write. There must be room. */
void own_add(struct own *own, const struct can_frame *frame, int64_t time);

/* Whether a frame that the tap saw at this time is one of them. It is then forgotten. */
bool own_take(struct own *own, const struct can_frame *frame, int64_t seen, int64_t now);

/* For when the tap is empty. Returns how many frames have become overdue by that. */
size_t own_expire(struct own *own, int64_t now);
