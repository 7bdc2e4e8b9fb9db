#include "bus/iface.h"

#include <errno.h>
#include <linux/can/raw.h>
#include <linux/sock_diag.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "bus/netdev.h"
#include "log.h"

#define BATCH 64

/* A writer that never pauses must not keep the daemon from its other work. */
#define BATCHES_MAX 32

/* Room for some thousand frames while the daemon is not running */
#define RECEIVE_BUFFER (2 << 20)

#define RETRY_PERIOD SECONDS(1)

static void on_readable(evutil_socket_t fd, short what, void *iface)
{
	iface_poll(iface);
}

static int bind_to(struct iface *iface, int index)
{
	struct sockaddr_can address = { .can_family = AF_CAN, .can_ifindex = index };
	const struct can_filter everything = { 0 };

	/* When an interface is deleted, the kernel leaves its sockets with no filter at all. */
	if (setsockopt(iface->fd, SOL_CAN_RAW, CAN_RAW_FILTER, &everything, sizeof(everything)))
		return -errno;
	if (bind(iface->fd, (struct sockaddr *)&address, sizeof(address)))
		return -errno;
	iface->index = index;
	return 0;
}

static void stop_watching(struct iface *iface)
{
	timer_stop(&iface->retry);
	if (iface->watch_fd < 0)
		return;
	event_del(&iface->watch);
	close(iface->watch_fd);
	iface->watch_fd = -1;
}

/* Binds even to an interface that is still down, so that not one frame is missed when it is up. */
static void look_again(struct iface *iface)
{
	bool up = false;
	int index = netdev_find(iface->name, &up);

	if (index < 0 || bind_to(iface, index)) {
		iface->trouble = "gone";
	} else if (!up) {
		iface->trouble = "down";
	} else {
		iface->trouble = NULL;
		stop_watching(iface);
		log_info("%s is back", iface->name);
	}
}

static void on_watch(evutil_socket_t fd, short what, void *iface)
{
	char ignored;

	while (recv(fd, &ignored, sizeof(ignored), 0) >= 0)
		continue;
	look_again(iface);
}

/* One that was set down stays down: somebody meant that. One that is gone is made again. */
static void on_retry(struct timer *timer)
{
	struct iface *iface = container_of(timer, struct iface, retry);
	struct why why;
	bool up;

	timer_start(timer, RETRY_PERIOD);
	if (netdev_find(iface->name, &up) == -ENODEV)
		netdev_ensure(iface->name, &why);
	look_again(iface);
}

static void on_trouble(struct iface *iface)
{
	bool up = false;
	int index = netdev_find(iface->name, &up);

	/* The socket also reports trouble that is over, or that it was bound into. */
	if (iface->trouble || (index == iface->index && up && !bind_to(iface, index)))
		return;
	iface->trouble = index == iface->index ? "down" : "gone";
	iface->lost(iface);

	timer_start(&iface->retry, RETRY_PERIOD);
	iface->watch_fd = netdev_watch();
	if (iface->watch_fd >= 0) {
		event_assign(&iface->watch, iface->base, iface->watch_fd, EV_READ | EV_PERSIST,
			     on_watch, iface);
		event_add(&iface->watch, NULL);
	}
	look_again(iface);
}

static void count_kernel_drops(struct iface *iface)
{
	uint32_t info[SK_MEMINFO_VARS];
	socklen_t size = sizeof(info);

	if (getsockopt(iface->fd, SOL_SOCKET, SO_MEMINFO, info, &size) ||
	    info[SK_MEMINFO_DROPS] == iface->kernel_drops)
		return;
	iface->overflowed(iface, info[SK_MEMINFO_DROPS] - iface->kernel_drops);
	iface->kernel_drops = info[SK_MEMINFO_DROPS];
}

static int read_batch(struct iface *iface)
{
	struct can_frame frames[BATCH];
	struct iovec parts[BATCH];
	struct mmsghdr messages[BATCH];
	int count;

	for (size_t i = 0; i < BATCH; i++) {
		parts[i] = (struct iovec){ &frames[i], sizeof(frames[i]) };
		messages[i] =
			(struct mmsghdr){ .msg_hdr = { .msg_iov = &parts[i], .msg_iovlen = 1 } };
	}
	count = recvmmsg(iface->fd, messages, BATCH, 0, NULL);
	if (count < 0 && errno != EAGAIN && errno != EINTR)
		on_trouble(iface);

	for (int i = 0; i < count; i++) {
		if (messages[i].msg_hdr.msg_flags & MSG_TRUNC)
			iface->offered_fd(iface);
		else
			iface->offered(iface, &frames[i]);
	}
	return count;
}

void iface_poll(struct iface *iface)
{
	int batches = 0;

	if (iface->fd < 0)
		return;
	while (batches < BATCHES_MAX && read_batch(iface) == BATCH)
		batches++;
	/* The kernel drops frames only when it holds far more than a batch. */
	if (batches)
		count_kernel_drops(iface);
}

int iface_write(struct iface *iface, const struct can_frame *frame)
{
	if (iface->fd < 0)
		return 0;
	if (iface->trouble)
		look_again(iface);
	return write(iface->fd, frame, sizeof(*frame)) < 0 ? -errno : 0;
}

static int open_socket(struct iface *iface)
{
	const int size = RECEIVE_BUFFER, on = 1;
	bool up;
	int index = netdev_find(iface->name, &up);

	if (index < 0)
		return index;
	iface->fd = socket(AF_CAN, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK, CAN_RAW);
	if (iface->fd < 0)
		return -errno;
	/* Without a privilege, net.core.rmem_max is the limit. */
	if (setsockopt(iface->fd, SOL_SOCKET, SO_RCVBUFFORCE, &size, sizeof(size)))
		setsockopt(iface->fd, SOL_SOCKET, SO_RCVBUF, &size, sizeof(size));
	/* CAN FD frames cannot be bridged, but they must be seen to be counted. */
	setsockopt(iface->fd, SOL_CAN_RAW, CAN_RAW_FD_FRAMES, &on, sizeof(on));
	event_assign(&iface->readable, iface->base, iface->fd, EV_READ | EV_PERSIST, on_readable,
		     iface);
	event_add(&iface->readable, NULL);
	return bind_to(iface, index);
}

int iface_open(struct iface *iface, const char *name, struct why *why)
{
	int error;

	iface->fd = iface->watch_fd = -1;
	timer_init(&iface->retry, iface->base, on_retry);
	if (!strcmp(name, "none"))
		return 0;

	snprintf(iface->name, sizeof(iface->name), "%s", name);
	error = netdev_ensure(name, why);
	if (error)
		return error;
	error = open_socket(iface);
	if (!error)
		return 0;
	iface_close(iface);
	return why_set(why, error, "cannot open a CAN socket on %s: %s%s", name, strerror(-error),
		       error == -EPROTONOSUPPORT ? " (run \"modprobe can-raw\")" : "");
}

void iface_close(struct iface *iface)
{
	stop_watching(iface);
	if (iface->fd < 0)
		return;
	event_del(&iface->readable);
	close(iface->fd);
	iface->fd = -1;
}
