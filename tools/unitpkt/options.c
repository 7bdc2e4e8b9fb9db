#include "options.h"

#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "common/arg.h"

static const struct option long_options[OPTION_END + 1] = {
	[OPTION_BAUD] = { .name = "baud", .has_arg = required_argument, .val = 'b' },
	[OPTION_BINARY] = { .name = "binary" },
	[OPTION_COUNT] = { .name = "count", .has_arg = required_argument, .val = 'c' },
	[OPTION_CRC] = { .name = "crc", .has_arg = required_argument },
	[OPTION_HELP] = { .name = "help", .val = 'h' },
	[OPTION_HEX] = { .name = "hex" },
	[OPTION_JSON] = { .name = "json" },
	[OPTION_NO_REPLY] = { .name = "no-reply" },
	[OPTION_TIMEOUT] = { .name = "timeout", .has_arg = required_argument, .val = 't' },
	[OPTION_TO] = { .name = "to", .has_arg = required_argument },
	[OPTION_VERSION] = { .name = "version" },
};

static const char *const expectations[OPTION_END] = {
	[OPTION_BAUD] = "a baud rate such as 9600",
	[OPTION_CRC] = "polynomial or printed",
	[OPTION_TO] = "broadcast, a name of 1 to 8 bytes, or 0x and 16 hex digits",
};

static const char *const crc_names[] = {
	[UNITPKT_CRC_POLYNOMIAL] = "polynomial",
	[UNITPKT_CRC_PRINTED] = "printed",
};

const char *options_crc_name(enum unitpkt_crc crc)
{
	return crc_names[crc];
}

bool address_is_broadcast(const uint8_t *address)
{
	for (size_t i = 0; i < UNITPKT_ADDRESS_SIZE; i++)
		if (address[i] != UNITPKT_BROADCAST)
			return false;
	return true;
}

static bool to_address(const char *text, uint8_t *address)
{
	size_t length = strlen(text);

	memset(address, 0, UNITPKT_ADDRESS_SIZE);
	if (!strcasecmp(text, "broadcast")) {
		memset(address, UNITPKT_BROADCAST, UNITPKT_ADDRESS_SIZE);
		return true;
	}
	/* A short number could be padded at either end, so it is refused. */
	if (!strncasecmp(text, "0x", 2))
		return text_to_bytes(text, address, UNITPKT_ADDRESS_SIZE) == UNITPKT_ADDRESS_SIZE;
	for (size_t i = 0; i < MIN(length, UNITPKT_ADDRESS_SIZE); i++)
		address[i] = (uint8_t)text[i];
	return length && length <= UNITPKT_ADDRESS_SIZE;
}

static bool to_crc(const char *text, enum unitpkt_crc *crc)
{
	for (*crc = 0; *crc < ARRAY_SIZE(crc_names); ++*crc)
		if (!strcasecmp(text, crc_names[*crc]))
			return true;
	return false;
}

static bool take_value(struct options *options, enum option_name name, const char *text)
{
	switch (name) {
	case OPTION_BAUD:
		return !text_to_rate(text, INT_MAX, &options->baud) && options->baud;
	case OPTION_CRC:
		return to_crc(text, &options->crc);
	case OPTION_TO:
		return to_address(text, options->address);
	default:
		return true;
	}
}

static int take_option(struct options *options, enum option_name name, const char *text)
{
	const struct cli *cli = options->cli;
	char what[32];

	cli_warn_twice(cli, long_options[name].name, options->texts[name], text);
	options->given |= BIT(name);
	options->texts[name] = text;
	snprintf(what, sizeof(what), "--%s", long_options[name].name);
	if (name == OPTION_COUNT)
		return arg_number(cli, what, text, 1, UINT64_MAX, &options->packets);
	if (name == OPTION_TIMEOUT)
		return arg_time(cli, what, text, TIME_S, false, &options->timeout);
	return take_value(options, name, text) ? CLI_OK :
						 arg_refuse(cli, what, expectations[name], text);
}

int options_parse(struct options *options, const struct cli *cli, int argc, char **argv)
{
	int letter, name = 0;

	*options = (struct options){ .cli = cli };
	while ((letter = getopt_long(argc, argv, ":b:c:ht:", long_options, &name)) != -1) {
		if (letter == '?' || letter == ':')
			return cli_bad_option(cli, letter, argv);
		for (int i = 0; letter && i < OPTION_END; i++)
			if (long_options[i].val == letter)
				name = i;
		if (take_option(options, name, optarg))
			return CLI_USAGE;
	}
	options->verb = optind < argc ? argv[optind++] : NULL;
	options->arguments = argv + optind;
	options->count = argc - optind;
	return CLI_OK;
}

int options_check(const struct options *options, uint64_t needed, uint64_t allowed)
{
	for (int name = 0; name < OPTION_END; name++) {
		if (options->given & ~(needed | allowed) & BIT(name))
			return cli_usage(options->cli, "--%s does not go with %s",
					 long_options[name].name, options->verb);
		if (~options->given & needed & BIT(name))
			return cli_usage(options->cli, "%s needs --%s: %s", options->verb,
					 long_options[name].name, expectations[name]);
	}
	return CLI_OK;
}

size_t options_packet(const struct options *options, int first, uint8_t out[UNITPKT_MAX_SIZE])
{
	const char *text = options->arguments[first];
	bool is_sent = !strcmp(options->verb, "send");
	struct unitpkt packet = { 0 };
	uint64_t command;
	int count = 0;

	if (arg_check_padding(options->cli, "the command", text, is_sent))
		return 0;
	if (text_to_number(text, UINT16_MAX, &command)) {
		arg_refuse(options->cli, "the command", "0 to 65535, or 0x0 to 0xFFFF", text);
		return 0;
	}
	packet.command = (uint16_t)command;
	memcpy(packet.address, options->address, sizeof(packet.address));
	for (int i = first + 1; i < options->count && count >= 0; i++) {
		count = text_to_bytes(options->arguments[i], packet.data + packet.data_size,
				      sizeof(packet.data) - packet.data_size);
		if (count == -EINVAL) {
			cli_usage(options->cli, "'%s' is not hex bytes such as 00000001",
				  options->arguments[i]);
			return 0;
		}
		packet.data_size += (size_t)MAX(count, 0);
	}
	if (count >= 0)
		count = unitpkt_encode(&packet, options->crc, out);
	if (count < 0)
		cli_usage(options->cli, "the data must be 0, 4 or 8 bytes");
	return (size_t)MAX(count, 0);
}
