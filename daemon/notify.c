/* The protocol of sd_notify(3). libsystemd would map six more libraries for it, and musl has none.
 */
#include "notify.h"

#include <inttypes.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "pcanlin/text.h"

/* Only a change of state may wait for the manager, which would otherwise never hear of it. */
static bool tell(const char *message, bool may_wait)
{
	const char *path = getenv("NOTIFY_SOCKET");
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	size_t length = path ? strlen(path) : 0;
	ssize_t sent;
	int fd;

	if (!length || length >= sizeof(address.sun_path))
		return true;
	memcpy(address.sun_path, path, length);
	if (*path == '@')
		address.sun_path[0] = '\0';
	fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | (may_wait ? 0 : SOCK_NONBLOCK), 0);
	if (fd < 0)
		return false;
	sent = sendto(fd, message, strlen(message), MSG_NOSIGNAL, (struct sockaddr *)&address,
		      offsetof(struct sockaddr_un, sun_path) + length);
	close(fd);
	return sent >= 0;
}

static uint64_t number_in(const char *variable, uint64_t otherwise)
{
	const char *text = getenv(variable);
	uint64_t number;

	return text && !text_to_number(text, INT64_MAX, &number) ? number : otherwise;
}

static void feed_watchdog(struct timer *timer)
{
	tell("WATCHDOG=1", false);
	timer_start(timer, container_of(timer, struct notify, watchdog)->period);
}

void notify_start(struct notify *notify, struct event_base *base)
{
	uint64_t self = getpid();

	timer_init(&notify->watchdog, base, feed_watchdog);
	notify_ready();
	notify->period = (int64_t)number_in("WATCHDOG_USEC", 0) / 3;
	if (notify->period && number_in("WATCHDOG_PID", self) == self)
		feed_watchdog(&notify->watchdog);
}

void notify_finish(struct notify *notify)
{
	timer_stop(&notify->watchdog);
}

void notify_status(struct notify *notify, const char *status)
{
	char safe[sizeof(notify->status)], message[sizeof("STATUS=") + sizeof(safe)];

	text_escape(safe, sizeof(safe), status, strlen(status));
	snprintf(message, sizeof(message), "STATUS=%s", safe);
	if (strcmp(safe, notify->status) != 0 && tell(message, false))
		memcpy(notify->status, safe, sizeof(safe));
}

void notify_reloading(void)
{
	char message[64];

	snprintf(message, sizeof(message), "RELOADING=1\nMONOTONIC_USEC=%" PRId64, monotonic_us());
	tell(message, true);
}

void notify_ready(void)
{
	tell("READY=1", true);
}

void notify_stopping(void)
{
	tell("STOPPING=1", false);
}
