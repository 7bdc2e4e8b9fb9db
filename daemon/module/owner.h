/*
 * The owner's values for the settings that the bridge overrides, and the file that keeps them
 * through a crash of the daemon.
 */
#pragma once

#include "pcanlin/settings.h"

#define OVERRIDE_FORWARD   (FORWARD_SERIAL | FORWARD_ERRORS_SERIAL)
#define OVERRIDE_REGISTERS (BIT(REG_SERIAL_BAUD) | BIT(REG_CAN_FORWARD) | BIT(REG_LIN_FORWARD))

struct owner {
	char path[128];
	bool known; /* the module may hold overrides, and the values below say what they hide */

	uint32_t line; /* the baud rate that the module was using */
	uint32_t baud; /* serial.baud */
	uint32_t can_forward, lin_forward;

	/* The rate that the bridge gave the line. They differ while it is changing. */
	uint32_t bridge_line, bridge_next_line;
};

/* Reads what an earlier daemon left beside this socket, if anything. */
void owner_load(struct owner *owner, const char *socket);

/* A failure is logged: the bridge works without the file, until it crashes. */
void owner_save(const struct owner *owner);

/* The module holds no overrides any more. */
void owner_forget(struct owner *owner);

/* Takes the values of a module that was found at this rate, except those that are overrides. */
void owner_adopt(struct owner *owner, const struct settings *found, uint32_t line);

/* Takes the values from settings as the user sees them, and puts them there. */
void owner_take(struct owner *owner, const struct settings *view);
void owner_show(const struct owner *owner, struct settings *view);
