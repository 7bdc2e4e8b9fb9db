#include "timer.h"

static void on_timeout(evutil_socket_t fd, short what, void *data)
{
	struct timer *timer = data;

	timer->expired(timer);
}

void timer_init(struct timer *timer, struct event_base *base, void (*expired)(struct timer *timer))
{
	timer->expired = expired;
	evtimer_assign(&timer->event, base, on_timeout, timer);
}

void timer_start(struct timer *timer, int64_t delay)
{
	struct timeval interval = { 0 };

	if (delay > 0)
		interval = (struct timeval){ delay / SECONDS(1), delay % SECONDS(1) };
	evtimer_add(&timer->event, &interval);
}

void timer_expire(struct timer *timer)
{
	event_active(&timer->event, EV_TIMEOUT, 0);
}

void timer_stop(struct timer *timer)
{
	evtimer_del(&timer->event);
}

bool timer_is_running(const struct timer *timer)
{
	return evtimer_pending(&timer->event, NULL);
}

void timer_start_at(struct timer *timer, int64_t due)
{
	timer_start(timer, due - monotonic_us());
}

/* LIN frames are paced to fractions of a millisecond, and libevent's usual clock ticks in 4. */
struct event_base *loop_new(void)
{
	struct event_config *config = event_config_new();
	struct event_base *base = NULL;

	if (config) {
		event_config_set_flag(config, EVENT_BASE_FLAG_PRECISE_TIMER |
						      EVENT_BASE_FLAG_NOLOCK |
						      EVENT_BASE_FLAG_NO_CACHE_TIME);
		base = event_base_new_with_config(config);
		event_config_free(config);
	}
	return base;
}

void loop_free(struct event_base *base)
{
	event_base_free(base);
}
