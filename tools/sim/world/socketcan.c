#include "sim/world/socketcan.h"

#include <errno.h>
#include <linux/can.h>
#include <net/if.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

static void on_readable(evutil_socket_t fd, short what, void *argument)
{
	struct socketcan *bus = argument;
	struct can_frame raw;
	struct frame frame;

	if (read(fd, &raw, sizeof(raw)) != sizeof(raw))
		return;
	frame = (struct frame){
		.id = raw.can_id & (raw.can_id & CAN_EFF_FLAG ? CAN_EFF_MASK : CAN_SFF_MASK),
		.extended = raw.can_id & CAN_EFF_FLAG,
		.remote = raw.can_id & CAN_RTR_FLAG,
		.length = MIN(raw.can_dlc, FRAME_DATA_MAX),
	};
	memcpy(frame.data, raw.data, frame.length);
	clock_advance(bus->module->clock);
	can_receive(bus->module, &frame);
}

static void on_transmitted(void *owner, const struct frame *frame)
{
	struct socketcan *bus = owner;
	struct can_frame raw = {
		.can_id = frame->id | (frame->extended ? CAN_EFF_FLAG : 0) |
			  (frame->remote ? CAN_RTR_FLAG : 0),
		.can_dlc = frame->length,
	};

	memcpy(raw.data, frame->data, frame->length);
	if (write(event_get_fd(bus->event), &raw, sizeof(raw)) != sizeof(raw))
		bus->failed++;
}

int socketcan_open(struct socketcan *bus, struct module *module, struct event_base *base,
		   const char *interface, struct why *why)
{
	struct sockaddr_can address = {
		.can_family = AF_CAN,
		.can_ifindex = if_nametoindex(interface),
	};
	int fd;

	if (!address.can_ifindex)
		return why_set(why, -ENODEV,
			       "there is no interface %s (ip link add %s up type vcan makes one)",
			       interface, interface);
	fd = socket(AF_CAN, SOCK_RAW | SOCK_NONBLOCK | SOCK_CLOEXEC, CAN_RAW);
	if (fd < 0)
		return why_set(why, -errno, "cannot open a CAN socket: %s", strerror(errno));
	bus->module = module;
	bus->event = event_new(base, fd, EV_READ | EV_PERSIST, on_readable, bus);
	if (!bus->event) {
		close(fd);
		return why_set(why, -ENOMEM, "out of memory");
	}
	if (bind(fd, (struct sockaddr *)&address, sizeof(address)) || event_add(bus->event, NULL))
		return why_set(why, -errno, "cannot use %s as a CAN bus: %s", interface,
			       strerror(errno));
	module->can.transmitted = on_transmitted;
	module->can.owner = bus;
	return 0;
}

void socketcan_close(struct socketcan *bus)
{
	int fd;

	if (!bus->event)
		return;
	fd = event_get_fd(bus->event);
	event_free(bus->event);
	close(fd);
}
