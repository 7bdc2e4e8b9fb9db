/* The privileged helper's whole work. It sees no byte of the serial line, and none of a client. */
#pragma once

#include "helper/protocol.h"

/*
 * Serves one daemon until that is gone or SIGTERM comes. Then it takes the qdiscs and the carriers
 * away, so that a daemon that is killed leaves no sender waiting. A name may be "none".
 */
void server_run(int fd, const char *const names[HELPER_INTERFACES]);
