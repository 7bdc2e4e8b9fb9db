#include "options.h"

#include <getopt.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/arg.h"
#include "common/wait.h"

#define MAX_RETRIES 100

/* A node sends a block faster than a serial bridge passes it on. These 8 frames take 120 bytes. */
#define DEFAULT_BLOCK 48

static const struct option long_options[OPTION_COUNT + 1] = {
	[OPTION_ADDRESS] = { .name = "address", .has_arg = required_argument },
	[OPTION_ALL] = { .name = "all" },
	[OPTION_BITRATE] = { .name = "bitrate", .has_arg = required_argument },
	[OPTION_BLOCK_SIZE] = { .name = "block-size", .has_arg = required_argument },
	[OPTION_BUFFER] = { .name = "buffer", .has_arg = required_argument },
	[OPTION_ERASE] = { .name = "erase" },
	[OPTION_ERASE_TIMEOUT] = { .name = "erase-timeout", .has_arg = required_argument },
	[OPTION_FAULT] = { .name = "fault", .has_arg = required_argument },
	[OPTION_FLASH] = { .name = "flash" },
	[OPTION_FORMAT] = { .name = "format", .has_arg = required_argument },
	[OPTION_GAP] = { .name = "gap", .has_arg = required_argument },
	[OPTION_HELP] = { .name = "help", .val = 'h' },
	[OPTION_INPUT] = { .name = "input", .has_arg = required_argument, .val = 'i' },
	[OPTION_JSON] = { .name = "json" },
	[OPTION_NODE] = { .name = "node", .has_arg = required_argument, .val = 'n' },
	[OPTION_OUTPUT] = { .name = "output", .has_arg = required_argument, .val = 'o' },
	[OPTION_RETRIES] = { .name = "retries", .has_arg = required_argument },
	[OPTION_SECTOR_SIZE] = { .name = "sector-size", .has_arg = required_argument },
	[OPTION_TIMEOUT] = { .name = "timeout", .has_arg = required_argument, .val = 't' },
	[OPTION_VERSION] = { .name = "version" },
	[OPTION_WORDS] = { .name = "words" },
};

static const char *const format_names[] = {
	[CANTALK_BINARY] = "binary",
	[CANTALK_INTEL_HEX] = "ihex",
	[CANTALK_S_RECORDS] = "srec",
};

const char *options_format_name(enum cantalk_format format)
{
	return format_names[format];
}

static bool to_number(const char *text, uint32_t least, uint32_t most, uint32_t *value)
{
	uint64_t number;

	if (text_to_number(text, most, &number) || number < least)
		return false;
	*value = (uint32_t)number;
	return true;
}

static bool to_even_size(const char *text, uint32_t least, uint32_t most, uint32_t *value)
{
	uint64_t size;

	if (text_to_size(text, most, &size) || size < least || size % CANTALK_WORD)
		return false;
	*value = (uint32_t)size;
	return true;
}

static bool to_bitrate(const char *text, uint32_t *value)
{
	uint64_t rate;

	if (text_to_rate(text, 1000000, &rate) || rate < 1000)
		return false;
	*value = (uint32_t)rate;
	return true;
}

static bool to_format(const char *text, enum cantalk_format *format)
{
	for (*format = 0; *format < ARRAY_SIZE(format_names); ++*format)
		if (!strcasecmp(text, format_names[*format]))
			return true;
	return false;
}

static bool to_fault(char *text, struct simnode_faults *faults)
{
	const char *kind = strsep(&text, "=");
	uint32_t service, result;

	if (!text)
		return false;
	if (!strcmp(kind, "deaf"))
		return to_number(text, 1, UINT32_MAX, &faults->deaf);
	if (!strcmp(kind, "drop"))
		return to_number(text, 1, UINT32_MAX, &faults->drop);
	if (!strcmp(kind, "repeat"))
		return to_number(text, 1, UINT32_MAX, &faults->repeat);
	if (!strcmp(kind, "stuck")) {
		faults->has_stuck = true;
		return to_number(text, 0, SIMNODE_RAM - 1, &faults->stuck);
	}
	if (strcmp(kind, "refuse") != 0 || !to_number(strsep(&text, ":"), 0, UINT8_MAX, &service) ||
	    !text || !to_number(text, 1, UINT8_MAX, &result))
		return false;
	faults->refused_service = (uint8_t)service;
	faults->refusal = (uint8_t)result;
	return true;
}

static const char *const expectations[OPTION_COUNT] = {
	[OPTION_ADDRESS] = "an address of 24 bits, 0 to 0xFFFFFF",
	[OPTION_BITRATE] = "a bit rate of 1000 to 1M",
	[OPTION_BLOCK_SIZE] = "an even number from 4 to 90",
	[OPTION_BUFFER] = "an even number from 2 to 65534",
	[OPTION_FAULT] = "deaf=N, drop=N, repeat=N, stuck=ADDRESS or refuse=SERVICE:RESULT",
	[OPTION_FORMAT] = "binary, ihex or srec",
	[OPTION_NODE] = "a number from 1 to 63, or 0 for the broadcast",
	[OPTION_RETRIES] = "a number from 0 to 100",
	[OPTION_SECTOR_SIZE] = "an even number of bytes, such as 4096 or 4k",
};

static bool take_value(struct options *options, enum option_name name, const char *text)
{
	struct cantalk_settings *settings = &options->settings;
	char copy[64];

	switch (name) {
	case OPTION_ADDRESS:
		return to_number(text, 0, CANTALK_ADDRESS_SPACE - 1, &options->address);
	case OPTION_BITRATE:
		return to_bitrate(text, &options->bitrate);
	case OPTION_BLOCK_SIZE:
		return to_even_size(text, 2 * CANTALK_WORD, CANTALK_MAX_BLOCK, &settings->block);
	case OPTION_BUFFER:
		return to_even_size(text, CANTALK_WORD, SIMNODE_MAX_BUFFER, &options->buffer);
	case OPTION_FAULT:
		snprintf(copy, sizeof(copy), "%s", text);
		return to_fault(copy, &options->faults);
	case OPTION_FORMAT:
		return to_format(text, &options->format);
	case OPTION_INPUT:
	case OPTION_OUTPUT:
		*(name == OPTION_INPUT ? &options->input : &options->output) = text;
		return true;
	case OPTION_NODE:
		return to_number(text, 0, CANTALK_NODES - 1, &options->node);
	case OPTION_RETRIES:
		return to_number(text, 0, MAX_RETRIES, &settings->retries);
	case OPTION_SECTOR_SIZE:
		return to_even_size(text, CANTALK_WORD, CANTALK_ADDRESS_SPACE,
				    &options->sector_size);
	default:
		return true;
	}
}

static int take_option(struct options *options, enum option_name name, const char *text)
{
	int64_t *const times[OPTION_COUNT] = {
		[OPTION_ERASE_TIMEOUT] = &options->settings.erase_timeout,
		[OPTION_GAP] = &options->gap,
		[OPTION_TIMEOUT] = &options->settings.timeout,
	};
	char what[32];

	/* Were the last one to win, "--node 5 --node 6 reset" would quietly skip a node. */
	if (name == OPTION_NODE && options->given & GIVEN(NODE))
		return cli_usage(options->cli, "--node can be given only once");
	if (name != OPTION_FAULT)
		cli_warn_twice(options->cli, long_options[name].name, options->texts[name], text);
	options->given |= BIT(name);
	options->texts[name] = text;
	snprintf(what, sizeof(what), "--%s", long_options[name].name);
	if (times[name])
		return arg_time(options->cli, what, text, TIME_S, name == OPTION_GAP, times[name]);
	return take_value(options, name, text) ?
		       CLI_OK :
		       arg_refuse(options->cli, what, expectations[name], text);
}

int options_parse(struct options *options, const struct cli *cli, int argc, char **argv)
{
	int letter, name = 0;

	*options = (struct options){
		.cli = cli,
		.settings = {
			.timeout = US_PER_S,
			.erase_timeout = 30 * US_PER_S,
			.retries = 2,
			.block = DEFAULT_BLOCK,
		},
	};
	while ((letter = getopt_long(argc, argv, ":hi:n:o:t:", long_options, &name)) != -1) {
		if (letter == '?' || letter == ':')
			return cli_bad_option(cli, letter, argv);
		for (int i = 0; letter && i < OPTION_COUNT; i++)
			if (long_options[i].val == letter)
				name = i;
		if (take_option(options, name, optarg))
			return CLI_USAGE;
	}
	options->interface = optind < argc ? argv[optind++] : NULL;
	options->verb = optind < argc ? argv[optind++] : NULL;
	options->arguments = argv + optind;
	options->count = argc - optind;
	return CLI_OK;
}

int options_allow(const struct options *options, uint64_t allowed)
{
	for (int name = 0; name < OPTION_COUNT; name++)
		if (options->given & ~allowed & BIT(name))
			return cli_usage(options->cli, "--%s does not go with %s",
					 long_options[name].name, options->verb);
	return CLI_OK;
}

int options_settle(struct options *options, bool changes_node)
{
	static const enum option_name numbers[] = { OPTION_NODE, OPTION_ADDRESS,
						    OPTION_SECTOR_SIZE };

	options->changes_node = changes_node;
	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++) {
		char name[32];

		snprintf(name, sizeof(name), "--%s", long_options[numbers[i]].name);
		if (arg_check_padding(options->cli, name, options->texts[numbers[i]], changes_node))
			return CLI_USAGE;
	}
	return CLI_OK;
}

static int refuse_argument(const struct options *options, const char *text, const char *expected)
{
	struct why why;

	why_set(&why, 0, "'%.200s' is not %s", text, expected);
	text_hint_number(text, &why);
	return cli_usage(options->cli, "%s", why.text);
}

int options_address(const struct options *options, const char *text, uint32_t *address)
{
	if (arg_check_padding(options->cli, "the address", text, options->changes_node))
		return CLI_USAGE;
	if (to_number(text, 0, CANTALK_ADDRESS_SPACE - 1, address))
		return CLI_OK;
	return refuse_argument(options, text, expectations[OPTION_ADDRESS]);
}

int options_check_range(const struct options *options, uint32_t address, uint64_t length)
{
	if (cantalk_range_fits(address, length))
		return CLI_OK;
	return cli_usage(options->cli,
			 "%" PRIu64 " bytes at 0x%06X go past the 24 bits of an address", length,
			 address);
}

int options_length(const struct options *options, const char *text, uint32_t address,
		   uint32_t *length)
{
	uint64_t size = 0;
	int error = text_to_size(text, UINT32_MAX, &size);

	if (error || !size)
		return refuse_argument(options, text, "a length of 1 to 0x1000000 bytes");
	if (arg_check_padding(options->cli, "the length", text, options->changes_node))
		return CLI_USAGE;
	*length = (uint32_t)size;
	return options_check_range(options, address, size);
}
