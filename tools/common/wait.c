#include "common/wait.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#include "pcanlin/text.h"

#define NS_PER_US 1000
#define LONGEST	  (86400 * US_PER_S)

static volatile sig_atomic_t interrupted;

int wait_parse(const char *text, int64_t *time)
{
	return text_to_time(text, TIME_S, TIME_US, LONGEST, (uint64_t *)time) ? -EINVAL : 0;
}

static void note_interrupt(int number)
{
	interrupted = 1;
}

void wait_catch_interrupt(void)
{
	struct sigaction action = {
		.sa_handler = note_interrupt,
		.sa_flags = SA_RESETHAND | SA_RESTART,
	};

	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
}

bool wait_interrupted(void)
{
	return interrupted;
}

static int poll_once(struct pollfd *fds, nfds_t count, int64_t deadline, const sigset_t *mask)
{
	int64_t left = MAX(deadline - monotonic_us(), 0);
	struct timespec time = { left / US_PER_S, left % US_PER_S * NS_PER_US };
	int ready = ppoll(fds, count, deadline == WAIT_FOREVER ? NULL : &time, mask);

	if (ready < 0)
		return -errno;
	return ready ? ready : -ETIMEDOUT;
}

int wait_poll(struct pollfd *fds, nfds_t count, int64_t deadline)
{
	sigset_t held, usual;
	int result = -EINTR;

	/* Held back outside ppoll(), a signal cannot slip in between the check and the wait. */
	sigemptyset(&held);
	sigaddset(&held, SIGINT);
	sigaddset(&held, SIGTERM);
	sigprocmask(SIG_BLOCK, &held, &usual);
	while (result == -EINTR && !interrupted)
		result = poll_once(fds, count, deadline, &usual);
	sigprocmask(SIG_SETMASK, &usual, NULL);
	return result;
}

int wait_fd(int fd, short events, int64_t deadline)
{
	struct pollfd watch = { .fd = fd, .events = events };
	int result = wait_poll(&watch, 1, deadline);

	return MIN(result, 0);
}
