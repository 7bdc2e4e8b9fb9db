/* How a job ended for one node, and the words for it. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define CANTALK_NO_ADDRESS UINT32_MAX

enum cantalk_fault {
	CANTALK_FAULT_NONE,
	CANTALK_FAULT_REFUSED,	  /* with the node's result */
	CANTALK_FAULT_SILENT,	  /* no reply in time */
	CANTALK_FAULT_UNFINISHED, /* the first of two replies came, and the second did not */
	CANTALK_FAULT_MISSING,	  /* a frame of a block */
	CANTALK_FAULT_REPEATED,	  /* likewise */
	CANTALK_FAULT_SHORT,	  /* a reply without all its fields */
	CANTALK_FAULT_NO_BUFFER,  /* a download buffer that holds no word */
	CANTALK_FAULT_MISMATCH,	  /* with the expected and the found byte */
	CANTALK_FAULT_LATECOMER,  /* it answered a broadcast after missing the roll call */
	CANTALK_FAULT_NODE_ZERO, /* it had to be addressed alone, and its number is the broadcast */
	CANTALK_FAULT_STOPPED,	 /* the bus failed, or the user gave up */
};

struct cantalk_outcome {
	enum cantalk_fault fault;
	uint8_t service;
	uint32_t address; /* or CANTALK_NO_ADDRESS */
	uint8_t result;
	uint8_t expected, found;
};

/* A stable word for scripts, such as "timeout". */
const char *cantalk_fault_code(enum cantalk_fault fault);

/* Writes a message that names the node, the service and the address, and returns out. */
char *cantalk_outcome_text(char *out, size_t size, unsigned int node,
			   const struct cantalk_outcome *outcome);
