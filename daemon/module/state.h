/* The module's states. Only module.c moves between them. */
#pragma once

/*
 * NO_PORT -> SEARCHING -> STARTING -> UP -> RELEASING -> STOPPED
 *
 * A hang-up leads back to NO_PORT. Silence, a reboot, and the RELEASING before a reset lead back to
 * SEARCHING. Once the daemon is stopping, each of those leads to STOPPED. While a client has the
 * serial line, UP gives way to LENT, which leads back to SEARCHING too.
 */
enum module_state {
	MODULE_NO_PORT,
	MODULE_SEARCHING,
	MODULE_STARTING,
	MODULE_UP,
	MODULE_LENT,
	MODULE_RELEASING,
	MODULE_STOPPED,
};
