/* What a bus counts, and the words for it. */
#pragma once

#define DROPPED "dropped."

/* Every frame that is offered meets exactly one of these. */
enum fate {
	FATE_SENT,
	FATE_UNCONFIRMED,
	FATE_LINK,
	FATE_QUEUE,
	FATE_SOCKET,
	FATE_INTERFACE,
	FATE_FD,
	FATE_INVALID,
	FATE_INACTIVE,
	FATE_OVERRUN,
	FATE_DAMAGED,
	FATE_REFUSED,
	FATE_BUS_OFF,
	FATE_LENGTH,
	FATE_SCHEDULER,
	FATE_LOCKED,
	FATES,

	/* The other counters of a bus */
	COUNT_RECEIVED = FATES,
	COUNT_UNDELIVERED,
	COUNT_ERRORS,
	COUNT_INTERFACE_LOSSES,
	COUNT_MODULE_OVERFLOWS,
	COUNT_WAKE_UPS,
	COUNT_HEADERS,
	COUNT_NOT_AVAILABLE,
	COUNT_SLOTS,
	COUNT_LATE_SLOTS,
	COUNT_UNKNOWN_SLOTS,
	COUNT_COLLISIONS,
	BUS_COUNTERS,
};

struct bus_counter {
	const char *name;
	const char *only;   /* the one bus that has it, or NULL */
	const char *reason; /* for a fate */
	const char *cure;   /* for a drop */
};

extern const struct bus_counter bus_counters[BUS_COUNTERS];
