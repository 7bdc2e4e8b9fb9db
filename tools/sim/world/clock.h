/*
 * Simulated time, which follows CLOCK_MONOTONIC but visits every timer at its exact moment.
 *
 * A timer that runs late still sees its own due time in clock->now, so what it schedules next is
 * not late, and a busy machine does not slow the line or the buses down.
 */
#pragma once

#include <event2/event.h>
#include <stdbool.h>
#include <stdint.h>

#include "pcanlin/list.h"

#define MICROSECOND UINT64_C(1000)
#define MILLISECOND UINT64_C(1000000)
#define SECOND	    UINT64_C(1000000000)

struct timer {
	struct clock *clock;
	void (*expire)(void *owner);
	void *owner;
	uint64_t due;
	bool running;
	struct list entry;
};

struct clock {
	uint64_t now; /* in nanoseconds, like every time in the simulator */
	struct event *event;
	bool advancing;
	struct list timers; /* the earliest first */
};

/* Fails with -ENOMEM. */
int clock_init(struct clock *clock, struct event_base *base);
void clock_destroy(struct clock *clock);

/* Catches up with real time. Whatever comes from outside calls this before it acts. */
void clock_advance(struct clock *clock);

void timer_init(struct timer *timer, struct clock *clock, void (*expire)(void *owner), void *owner);
void timer_start_at(struct timer *timer, uint64_t due);
void timer_start(struct timer *timer, uint64_t delay);
void timer_stop(struct timer *timer);
