/* Keeps the service manager informed. Without one, none of this does anything. */
#pragma once

#include "timer.h"

struct notify {
	struct timer watchdog;
	int64_t period;
	char status[768];
};

/* Says that the daemon is ready, and feeds the watchdog from the loop from now on. */
void notify_start(struct notify *notify, struct event_base *base);
void notify_finish(struct notify *notify);

/* Sends the line if it differs from the last. */
void notify_status(struct notify *notify, const char *status);

void notify_reloading(void);
void notify_ready(void);
void notify_stopping(void);
