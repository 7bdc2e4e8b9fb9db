/* Network interfaces over netlink: makes a vcan interface, and hears of changes to any. */
#pragma once

#include "pcanlin/text.h"

/* Creates the interface as vcan if it is missing, and brings it up. The message names the cure. */
int netdev_ensure(const char *name, struct why *why);

/* The interface's index if it is a CAN interface, with whether it is up. Else a negative errno. */
int netdev_find(const char *name, bool *up);

/* A non-blocking socket that turns readable when any interface changes, or a negative errno. */
int netdev_watch(void);
