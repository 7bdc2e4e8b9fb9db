#include "notify.h"

#include <inttypes.h>
#include <string.h>
#include <systemd/sd-daemon.h>

#include "pcanlin/text.h"

static void feed_watchdog(struct timer *timer)
{
	sd_notify(0, "WATCHDOG=1");
	timer_start(timer, container_of(timer, struct notify, watchdog)->period);
}

void notify_start(struct notify *notify, struct event_base *base)
{
	uint64_t limit;

	timer_init(&notify->watchdog, base, feed_watchdog);
	notify_ready();
	if (sd_watchdog_enabled(0, &limit) > 0) {
		notify->period = (int64_t)limit / 3;
		feed_watchdog(&notify->watchdog);
	}
}

void notify_finish(struct notify *notify)
{
	timer_stop(&notify->watchdog);
}

void notify_status(struct notify *notify, const char *status)
{
	char safe[sizeof(notify->status)];

	text_escape(safe, sizeof(safe), status, strlen(status));
	if (!strcmp(safe, notify->status))
		return;
	memcpy(notify->status, safe, sizeof(safe));
	sd_notifyf(0, "STATUS=%s", safe);
}

void notify_reloading(void)
{
	sd_notifyf(0, "RELOADING=1\nMONOTONIC_USEC=%" PRId64, monotonic_us());
}

void notify_ready(void)
{
	sd_notify(0, "READY=1");
}

void notify_stopping(void)
{
	sd_notify(0, "STOPPING=1");
}
