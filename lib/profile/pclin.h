/* The elements of a .pclin profile: pclin.c walks the XML, and pclin_table.c gives it meaning. */
#pragma once

#include "profile/source.h"

enum element_index {
	ELEMENT_DOCUMENT,
	ELEMENT_ROOT,
	ELEMENT_SERIAL,
	ELEMENT_SERIAL_BAUD,
	ELEMENT_CAN,
	ELEMENT_CAN_ACTIVE,
	ELEMENT_CAN_BITRATE,
	ELEMENT_CAN_FORWARD,
	ELEMENT_CAN_FILTER_MASK,
	ELEMENT_CAN_FILTER_CODE,
	ELEMENT_CAN_ID_OFFSET,
	ELEMENT_CAN_ERROR_ID,
	ELEMENT_LIN,
	ELEMENT_LIN_ACTIVE,
	ELEMENT_LIN_BITRATE,
	ELEMENT_LIN_FORWARD,
	ELEMENT_LIN_FILTER_MASK,
	ELEMENT_LIN_FILTER_CODE,
	ELEMENT_LIN_MASTER,
	ELEMENT_LIN_TERMINATION,
	ELEMENT_LIN_RETRIES,
	ELEMENT_LIN_AUTOBAUD,
	ELEMENT_LIN_ACTIVATION,
	ELEMENT_SCHEDULE,
	ELEMENT_SLOT,
	ELEMENT_SLAVE,
	ELEMENT_SLAVE_ID,
	ELEMENT_SLAVE_ACTIVE,
	ELEMENT_SLAVE_LENGTH,
	ELEMENT_SLAVE_DATA,
	ELEMENT_SLAVE_BYTE,
	ELEMENT_FRAMES,
	ELEMENT_FRAME,
	ELEMENT_FRAME_ID,
	ELEMENT_FRAME_ACTIVE,
	ELEMENT_FRAME_LENGTH,
	ELEMENT_FRAME_FORMAT,
	ELEMENT_FRAME_DATA,
	ELEMENT_FRAME_BYTE,
	ELEMENT_COUNT,
};

/* An element as it last appeared in its current parent */
struct found {
	unsigned int line; /* 0 if it has not */
	uint32_t value;
};

struct pclin {
	const struct source *source;
	struct found found[ELEMENT_COUNT];
	unsigned int frame_lines[LIN_IDS];
	struct frame_data frame_data, slave_data;
	uint32_t slot_count;
	uint64_t slot_ms;
	struct found announced_slots;
};

struct element {
	const char *name;
	enum element_index parent;
	uint32_t max; /* of the number that it holds; 0 if it holds elements */
	enum setting_index key;
	bool repeats;
	const char *attribute; /* the only one that it has */
	/* Both may be NULL. The attribute's text is NULL if it is absent. */
	int (*open)(struct pclin *pclin, unsigned int line, const char *attribute);
	int (*close)(struct pclin *pclin, enum element_index index);
};

extern const struct element pclin_elements[ELEMENT_COUNT];
