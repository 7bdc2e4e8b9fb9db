/* The options of unitpkt. Functions return an exit status, and have told the user what is wrong. */
#pragma once

#include "common/capture.h"
#include "common/cli.h"
#include "unitpkt/unitpkt.h"

enum option_name {
	OPTION_BAUD,
	OPTION_BINARY,
	OPTION_COUNT,
	OPTION_CRC,
	OPTION_HELP,
	OPTION_HEX,
	OPTION_JSON,
	OPTION_NO_REPLY,
	OPTION_TIMEOUT,
	OPTION_TO,
	OPTION_VERSION,
	OPTION_END,
};

/* GIVEN(BAUD) is that option's bit in a set. */
#define GIVEN(name) BIT(OPTION_##name)

struct options {
	const struct cli *cli;
	uint64_t given;
	const char *texts[OPTION_END]; /* as they were typed */
	const char *verb;
	char **arguments; /* those after the verb */
	int count;

	uint8_t address[UNITPKT_ADDRESS_SIZE];
	enum unitpkt_crc crc;
	uint64_t baud;
	uint64_t packets; /* to wait for, or 0 */
	int64_t timeout;  /* or 0 */
};

int options_parse(struct options *options, const struct cli *cli, int argc, char **argv);

/* Asks for the needed options, and refuses those that are neither needed nor allowed. */
int options_check(const struct options *options, uint64_t needed, uint64_t allowed);

/* Builds the packet whose COMMAND and HEXDATA start at that argument. Returns its size, or 0. */
size_t options_packet(const struct options *options, int first, uint8_t out[UNITPKT_MAX_SIZE]);

const char *options_crc_name(enum unitpkt_crc crc);

bool address_is_broadcast(const uint8_t *address);
