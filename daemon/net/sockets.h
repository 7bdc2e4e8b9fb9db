/*
 * The two kinds of socket on a CAN interface. All of these fail with a negative errno.
 *
 * A raw socket gets a frame as it is written, unless its sender has loopback off. The tap, a packet
 * socket, gets every frame as it leaves the qdisc. Both are non-blocking, and at first unbound.
 */
#pragma once

#include <stdint.h>

int raw_open(void);
int raw_bind(int fd, int index);

/* Takes CAP_NET_RAW. A filter that cannot be removed keeps it from hearing anything but CAN. */
int tap_open(void);

/* With the index 0, it hears nothing. */
int tap_bind(int fd, int index);

/* Lets so many frames wait in the socket. Without a privilege, net.core.rmem_max is the limit. */
void socket_make_room(int fd, uint32_t frames);

/* How many frames the socket has had no room for. The count wraps. */
uint32_t socket_drops(int fd);
