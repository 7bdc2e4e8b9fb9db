/*
 * Keeps two daemons off one interface, where each would copy the other's bus onto its own.
 *
 * A claim is an abstract socket with the interface's index in its name. So it belongs to the
 * network namespace as the interface does, holds for every user, outlasts a rename, and ends with
 * its process.
 */
#pragma once

#include "net/netdev.h"

struct claim {
	bool is_held;
	int lock, signature; /* the second has the holder in its name, for others to read */
};

/* Fails with -EADDRINUSE and names the other daemon, or with another negative errno. */
int claim_take(struct claim *claim, const struct netdev *netdev, const char *daemon_name,
	       struct why *why);
void claim_release(struct claim *claim);
