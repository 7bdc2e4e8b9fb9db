/* Waits that Ctrl-C ends. Times are in microseconds of the monotonic clock. */
#pragma once

#include <poll.h>
#include <stdbool.h>
#include <stdint.h>

#include "clock/monotonic.h"

#define US_PER_MS    INT64_C(1000)
#define US_PER_S     INT64_C(1000000)
#define WAIT_FOREVER INT64_MAX

/* From now on the first SIGINT or SIGTERM only sets a flag. A second one ends the program. */
void wait_catch_interrupt(void);
bool wait_interrupted(void);

/* Clears the flag, for last waits on the way out. The same signal again ends the program. */
void wait_resume(void);

/*
 * For a change that the daemon would complete anyway. From now on the first SIGINT only prints a
 * note, and waits go on, so that the user gets the result. cli_finish() then lets the signal end
 * the program. SIGTERM ends it at once, with a note. It does nothing after wait_catch_interrupt().
 */
void wait_defer_interrupt(void);

/* The signal that was put off, or 0. */
int wait_deferred(void);

/*
 * poll() until a time on monotonic_us()'s clock. Returns the number of ready descriptors,
 * -ETIMEDOUT, another negative errno, or -EINTR once the flag is set, even if that was before the
 * call.
 */
int wait_poll(struct pollfd *fds, nfds_t count, int64_t deadline);

/* The same for one descriptor, or for the time alone if fd is -1. Returns 0 when it is ready. */
int wait_fd(int fd, short events, int64_t deadline);
