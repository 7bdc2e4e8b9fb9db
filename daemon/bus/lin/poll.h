/* What lin.c, which takes each frame through its states, and poll.c call of each other. */
#pragma once

#include "bus/lin/lin.h"

static inline struct queued *lin_current(const struct lin *lin)
{
	return queue_at(&lin->bus.queue, 0);
}

static inline bool lin_is_probing(const struct lin *lin)
{
	return lin->bus.started && lin_current(lin)->waiter && lin_current(lin)->waiter->probe;
}

/* lin.c */
int64_t lin_frame_time(const struct lin *lin, unsigned int length);
void lin_enter(struct lin *lin, enum lin_state state);
void lin_configure(struct lin *lin, enum job_kind kind);
void lin_finish(struct lin *lin, const struct verdict *verdict, int64_t rest);

/* poll.c */
void poll_begin_probe(struct lin *lin);
void poll_acknowledged(struct lin *lin, enum fate fate, bool in_order);
void poll_hear(struct lin *lin, struct poll_result result);
void poll_time_out(struct lin *lin);
void poll_guess_again(struct lin *lin);
void poll_finish(struct lin *lin);
