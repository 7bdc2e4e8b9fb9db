#include "canbus.h"

#include <errno.h>
#include <linux/can.h>
#include <linux/can/raw.h>
#include <net/if.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common/wait.h"

#define DEFAULT_PATIENCE (5 * US_PER_S)
#define RETRY_US	 500

static const struct {
	int error;
	const char *reason;
} cures[] = {
	{ EAFNOSUPPORT, "this kernel has no SocketCAN (modprobe can_raw)" },
	{ EPROTONOSUPPORT, "this kernel has no raw CAN sockets (modprobe can_raw)" },
	{ ENODEV, "no such CAN interface (ip link show lists the interfaces)" },
	{ ENXIO, "the interface is gone" },
	{ ENETDOWN, "the interface is down (ip link set IFACE up)" },
	{ ENOBUFS, "the transmit queue stays full (check the bit rate, the wiring and the node)" },
	{ EINTR, "interrupted" },
};

const char *canbus_explain(int error)
{
	for (size_t i = 0; i < ARRAY_SIZE(cures); i++)
		if (cures[i].error == -error)
			return cures[i].reason;
	return strerror(-error);
}

/* Returns 0 when the time has come, or -EINTR. */
static int sleep_until(int64_t time)
{
	if (monotonic_us() < time)
		wait_fd(-1, 0, time);
	return wait_interrupted() ? -EINTR : 0;
}

static int canbus_send(struct cantalk_bus *bus, const struct cantalk_frame *frame)
{
	struct canbus *can = container_of(bus, struct canbus, bus);
	struct can_frame raw = { .can_id = frame->id, .can_dlc = frame->length };
	int error = sleep_until(can->sent_at + can->gap);
	int64_t deadline = monotonic_us() + can->patience;

	memcpy(raw.data, frame->data, frame->length);
	/* A full transmit queue refuses the frame, and poll() does not tell when there is room. */
	while (!error && write(can->fd, &raw, sizeof(raw)) < 0) {
		if (errno != ENOBUFS && errno != EAGAIN)
			return -errno;
		error = monotonic_us() < deadline ? sleep_until(monotonic_us() + RETRY_US) :
						    -ENOBUFS;
	}
	can->sent_at = monotonic_us();
	return error;
}

static int canbus_receive(struct cantalk_bus *bus, struct cantalk_frame *frame, int64_t deadline)
{
	struct canbus *can = container_of(bus, struct canbus, bus);
	struct can_frame raw;

	while (read(can->fd, &raw, sizeof(raw)) < 0) {
		int error = errno == EAGAIN ? -ETIMEDOUT : -errno;

		if (error == -ETIMEDOUT && monotonic_us() < deadline)
			error = wait_fd(can->fd, POLLIN, deadline);
		if (error)
			return error;
	}
	*frame = (struct cantalk_frame){
		.id = (uint16_t)raw.can_id,
		.length = MIN(raw.can_dlc, CAN_MAX_DLEN),
	};
	memcpy(frame->data, raw.data, frame->length);
	return 0;
}

static int64_t canbus_now(struct cantalk_bus *bus)
{
	return monotonic_us();
}

static int attach(struct canbus *can, uint32_t id)
{
	struct sockaddr_can address = { .can_family = AF_CAN };
	struct can_filter filter = {
		.can_id = id,
		.can_mask = (CAN_SFF_MASK & ~CANTALK_NODE_BITS) | CAN_EFF_FLAG | CAN_RTR_FLAG,
	};
	int pending;
	socklen_t size = sizeof(pending);

	address.can_ifindex = (int)if_nametoindex(can->name);
	if (!address.can_ifindex)
		return -ENODEV;
	can->fd = socket(PF_CAN, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, CAN_RAW);
	if (can->fd < 0 ||
	    setsockopt(can->fd, SOL_CAN_RAW, CAN_RAW_FILTER, &filter, sizeof(filter)) ||
	    bind(can->fd, (struct sockaddr *)&address, sizeof(address)) ||
	    getsockopt(can->fd, SOL_SOCKET, SO_ERROR, &pending, &size))
		return -errno;
	return -pending; /* binding to an interface that is down succeeds, and leaves this */
}

int canbus_open(struct canbus *can, const char *name, uint32_t id, struct why *why)
{
	int error;

	*can = (struct canbus){
		.bus = { canbus_send, canbus_receive, canbus_now },
		.fd = -1,
		.name = name,
		.patience = DEFAULT_PATIENCE,
	};
	error = attach(can, id);
	if (!error)
		return 0;
	canbus_close(can);
	return why_set(why, error, "cannot open %s: %s", name, canbus_explain(error));
}

void canbus_close(struct canbus *can)
{
	if (can->fd >= 0)
		close(can->fd);
	can->fd = -1;
}
