/* The options of cantalk. Functions return an exit status, and have told the user what is wrong. */
#pragma once

#include "cantalk/client.h"
#include "cantalk/simnode.h"
#include "common/cli.h"

enum option_name {
	OPTION_ADDRESS,
	OPTION_ALL,
	OPTION_BITRATE,
	OPTION_BLOCK_SIZE,
	OPTION_BUFFER,
	OPTION_ERASE,
	OPTION_ERASE_TIMEOUT,
	OPTION_FAULT,
	OPTION_FLASH,
	OPTION_FORMAT,
	OPTION_GAP,
	OPTION_HELP,
	OPTION_INPUT,
	OPTION_JSON,
	OPTION_NODE,
	OPTION_OUTPUT,
	OPTION_RETRIES,
	OPTION_SECTOR_SIZE,
	OPTION_TIMEOUT,
	OPTION_VERSION,
	OPTION_WORDS,
	OPTION_COUNT,
};

/* GIVEN(ERASE) is that option's bit in a set. */
#define GIVEN(name) BIT(OPTION_##name)

struct options {
	const struct cli *cli;
	uint64_t given;
	const char *texts[OPTION_COUNT]; /* as they were typed */
	bool changes_node;
	const char *interface, *verb;
	char **arguments; /* those after the verb */
	int count;

	uint32_t node; /* CANTALK_BROADCAST without --node */
	struct cantalk_settings settings;
	int64_t gap;
	const char *input, *output;
	uint32_t address, sector_size;
	enum cantalk_format format;
	uint32_t bitrate, buffer;
	struct simnode_faults faults;
};

int options_parse(struct options *options, const struct cli *cli, int argc, char **argv);

/* Refuses a given option that is not in the set. */
int options_allow(const struct options *options, uint64_t allowed);

/*
 * From here on a number such as 008000, which looks like hex and is not, is refused if the verb
 * changes a node, and otherwise gets a warning. That starts with the options.
 */
int options_settle(struct options *options, bool changes_node);

int options_address(const struct options *options, const char *text, uint32_t *address);

/* A length that starts at address, with the range checked. */
int options_length(const struct options *options, const char *text, uint32_t address,
		   uint32_t *length);

int options_check_range(const struct options *options, uint32_t address, uint64_t length);

const char *options_format_name(enum cantalk_format format);
