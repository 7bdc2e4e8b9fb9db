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
