#include "sim/world/clock.h"

#include <errno.h>

#include "clock/monotonic.h"
#include "pcanlin/util.h"

static struct timer *earliest(const struct clock *clock)
{
	return list_first(&clock->timers, struct timer, entry);
}

static void schedule_wakeup(struct clock *clock)
{
	const struct timer *first = earliest(clock);
	uint64_t now, wait;

	if (!first || clock->advancing)
		return;
	now = monotonic_ns();
	wait = first->due > now ? first->due - now + MICROSECOND : 0;
	evtimer_add(clock->event, (&(struct timeval){ .tv_sec = wait / SECOND,
						      .tv_usec = wait % SECOND / MICROSECOND }));
}

void clock_advance(struct clock *clock)
{
	uint64_t now = monotonic_ns();
	struct timer *timer;

	clock->advancing = true;
	while ((timer = earliest(clock)) && timer->due <= now) {
		timer_stop(timer);
		clock->now = timer->due;
		timer->expire(timer->owner);
	}
	clock->advancing = false;
	clock->now = now;
	schedule_wakeup(clock);
}

static void on_wakeup(evutil_socket_t fd, short what, void *clock)
{
	clock_advance(clock);
}

int clock_init(struct clock *clock, struct event_base *base)
{
	*clock = (struct clock){ .now = monotonic_ns(),
				 .event = evtimer_new(base, on_wakeup, clock) };
	list_init(&clock->timers);
	return clock->event ? 0 : -ENOMEM;
}

void clock_destroy(struct clock *clock)
{
	if (clock->event)
		event_free(clock->event);
}

void timer_init(struct timer *timer, struct clock *clock, void (*expire)(void *owner), void *owner)
{
	*timer = (struct timer){ .clock = clock, .expire = expire, .owner = owner };
}

void timer_start_at(struct timer *timer, uint64_t due)
{
	struct clock *clock = timer->clock;
	struct list *place = &clock->timers;

	timer_stop(timer);
	timer->due = MAX(due, clock->now);
	timer->running = true;
	list_for_each(other, &clock->timers, struct timer, entry) {
		if (other->due > timer->due) {
			place = &other->entry;
			break;
		}
	}
	list_insert_before(place, &timer->entry);
	if (timer == earliest(clock))
		schedule_wakeup(clock);
}

void timer_start(struct timer *timer, uint64_t delay)
{
	timer_start_at(timer, timer->clock->now + delay);
}

void timer_stop(struct timer *timer)
{
	if (timer->running)
		list_remove(&timer->entry);
	timer->running = false;
}
