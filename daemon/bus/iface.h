/*
 * One SocketCAN interface, through one raw socket for both directions.
 *
 * A socket does not receive what it sent itself, which keeps a frame from the module from going
 * back to it. An interface that goes down or away is picked up again when it is back.
 */
#pragma once

#include <linux/can.h>
#include <net/if.h>

#include "pcanlin/text.h"
#include "timer.h"

struct iface {
	char name[IFNAMSIZ]; /* empty if there is no interface */
	struct event_base *base;
	int fd, index;
	struct event readable;
	uint32_t kernel_drops;

	const char *trouble; /* "down" or "gone", or NULL while it works */
	int watch_fd;
	struct event watch;
	struct timer retry;

	void (*offered)(struct iface *iface, const struct can_frame *frame);
	void (*offered_fd)(struct iface *iface);
	void (*overflowed)(struct iface *iface, uint32_t frames);
	void (*lost)(struct iface *iface);
};

/* The name "none" gives an interface that takes everything and offers nothing. */
int iface_open(struct iface *iface, const char *name, struct why *why);
void iface_close(struct iface *iface);

/* Fails with a negative errno. */
int iface_write(struct iface *iface, const struct can_frame *frame);

/* Reads now what the loop would read in its next turn. */
void iface_poll(struct iface *iface);
