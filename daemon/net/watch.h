/* Hears of changes to any interface or qdisc. */
#pragma once

#include <stdbool.h>

/* A non-blocking socket that turns readable at a change, or a negative errno. */
int watch_open(void);

/* Reads all that waits. Returns whether there was more to it than refills of a daemon's bucket. */
bool watch_has_news(int fd);
