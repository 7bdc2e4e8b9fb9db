/* The module's registers: the values that one command reads and another writes. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "pcanlin/pcanlin.h"
#include "pcanlin/util.h"

#define LIN_IDS (PCANLIN_LIN_ID_MAX + 1)

/* In the order in which they are written: nothing goes on a bus before it is set up. */
enum reg {
	REG_SERIAL_BAUD,
	REG_CAN_BITRATE,
	REG_CAN_FILTER_MASK,
	REG_CAN_FILTER_CODE,
	REG_CAN_ID_OFFSET,
	REG_LIN_BITRATE,
	REG_LIN_AUTOBAUD,
	REG_LIN_TERMINATION,
	REG_LIN_FILTER_MASK,
	REG_LIN_FILTER_CODE,
	REG_LIN_TIMEOUTS,
	REG_LIN_RETRIES,
	REG_LIN_ACTIVATION,
	REG_LIN_LENGTHS, /* four registers, each with 4 bits for 16 IDs */
	REG_LIN_LENGTHS_LAST = REG_LIN_LENGTHS + 3,
	REG_LIN_CHECKSUMS, /* a bit for each ID */
	REG_LIN_DATA,	   /* the ID whose data can be read back */
	REG_LIN_PUBLISH,   /* a bit for each ID */
	REG_CAN_FORWARD,
	REG_LIN_FORWARD,
	REG_CAN_ACTIVE,
	REG_LIN_ACTIVE,
	REG_LIN_SCHEDULE, /* the number of slots */
	REG_LIN_MASTER,
	REG_MODULE_COUNT,

	/* The daemon's own numbers are kept in the same way. */
	REG_BRIDGE_BAUD = REG_MODULE_COUNT,
	REG_BRIDGE_WINDOW,
	REG_BRIDGE_QUEUE,
	REG_BRIDGE_CHOICES,
	REG_BRIDGE_TEXTS, /* a bit for each key that holds text */
	REG_COUNT,
};

#define REG_MODULE_ALL (BIT(REG_MODULE_COUNT) - 1)

/* The bits of a forward mask */
#define FORWARD_CAN	      0x01
#define FORWARD_LIN	      0x02
#define FORWARD_SERIAL	      0x04
#define FORWARD_ERRORS_CAN    0x40
#define FORWARD_ERRORS_SERIAL 0x80

/* A register that holds a CAN ID has its flags above the 29 bits. */
#define CAN_ID_BITS	    29
#define CAN_ID_ENABLED_BIT  30
#define CAN_ID_EXTENDED_BIT 31

struct reg_info {
	uint8_t read, write;
	uint8_t size;	 /* of the value in a write; 0 if it takes commands of its own */
	uint8_t init;	 /* the command that puts a new value to use, or 0 if none is needed */
	bool boolean;	 /* whatever is not 0 means 1 */
	uint8_t id_bits; /* for a register that is divided among LIN IDs: the bits of each */
	uint8_t part;	 /* the first parameter that selects this whole register */
	uint8_t one_id;	 /* the first parameter that selects a single ID */
};

const struct reg_info *reg_info(enum reg reg);

struct pcanlin_frame reg_read_request(enum reg reg);

/* The shortest request that turns the old value into the new one. */
struct pcanlin_frame reg_write_request(enum reg reg, uint64_t old, uint64_t value);

/* The register that a request reads or changes, or -ENOENT. */
int reg_of_request(const struct pcanlin_frame *request);
