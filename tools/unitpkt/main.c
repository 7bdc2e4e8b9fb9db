/* unitpkt: the table of verbs, and the two verbs that need no port. */
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/jsonline.h"
#include "line.h"
#include "printer.h"

#define WAITING (GIVEN(COUNT) | GIVEN(TIMEOUT))

static const char help[] =
	"Usage: unitpkt encode --to UNIT COMMAND [HEXDATA]\n"
	"       unitpkt decode [FILE | HEX...]\n"
	"       unitpkt send DEVICE --baud RATE --to UNIT COMMAND [HEXDATA]\n"
	"       unitpkt listen DEVICE --baud RATE\n"
	"Build, explain, send and receive addressed unit packets.\n"
	"\n"
	"Options:\n"
	"      --to UNIT       broadcast, a name of up to 8 bytes, or 0x and 16 hex digits\n"
	"      --crc KIND      polynomial (default), or printed for the description's table\n"
	"      --binary        encode: write raw bytes; decode: the input is raw bytes\n"
	"      --hex           decode: the input is hex (default: by content)\n"
	"  -b, --baud RATE     the line is 8N1, without flow control\n"
	"  -t, --timeout TIME  such as 2s or 500ms (default: 1s for send, none for listen)\n"
	"  -c, --count N       stop after N good packets\n"
	"      --no-reply      send: do not wait for a reply\n"
	"      --json          one JSON object for each packet or fault\n"
	"  -h, --help, --version\n"
	"\n"
	"COMMAND is 0 to 65535, decimal or hex as 0x14 or 14h. HEXDATA is 0, 4 or 8 bytes.\n"
	"A TIME without a unit is in seconds.\n"
	"Exit status: 0 done, 1 a fault, a time-out or another failure, 2 wrong usage.\n"
	"\n"
	"Examples:\n"
	"  unitpkt encode --to broadcast 0 00000001\n"
	"  unitpkt encode --to PUMP1 0x14 | unitpkt decode\n"
	"  unitpkt decode --crc printed capture.bin\n"
	"  unitpkt send /dev/ttyUSB0 --baud 9600 --to PUMP1 7 0000002A\n"
	"  unitpkt listen /dev/ttyUSB0 --baud 9600 --timeout 10s --json\n";

static int verb_encode(const struct options *options)
{
	const struct cli *cli = options->cli;
	uint8_t bytes[UNITPKT_MAX_SIZE];
	size_t size = options_packet(options, 0, bytes);
	char hex[3 * UNITPKT_MAX_SIZE];

	if (!size)
		return CLI_USAGE;
	if (options->given & GIVEN(BINARY) && (cli->json || cli->terminal))
		return cli_usage(cli, "raw bytes cannot go to a terminal or into JSON");
	if (options->given & GIVEN(BINARY))
		fwrite(bytes, 1, size, stdout);
	else if (cli->json)
		jsonline_print(json_pack("{siso}", "size", (int)size, "packet",
					 jsonline_hex(bytes, size)));
	else
		puts(text_from_bytes(hex, sizeof(hex), bytes, size, " "));
	return CLI_OK;
}

/* One argument is a file, unless there is none of that name and it reads as several bytes. */
static bool has_hex_arguments(const struct options *options)
{
	uint8_t bytes[UNITPKT_MAX_DATA];

	if (options->count != 1)
		return options->count;
	return access(options->arguments[0], F_OK) &&
	       text_to_bytes(options->arguments[0], bytes, sizeof(bytes)) == -E2BIG;
}

static int read_arguments(const struct options *options, struct capture *capture, struct why *why)
{
	char *text = NULL;
	size_t size = 0;
	FILE *stream = cli_need(open_memstream(&text, &size));
	int error;

	for (int i = 0; i < options->count; i++)
		fprintf(stream, "%s ", options->arguments[i]);
	fclose(stream);
	error = capture_parse(capture, cli_need(text), size, "arguments", CAPTURE_HEX, why);
	free(text);
	return error;
}

static int verb_decode(const struct options *options)
{
	struct printer printer = { .cli = options->cli, .crc = options->crc };
	const char *path = options->count ? options->arguments[0] : "-";
	bool hex = options->given & GIVEN(HEX), binary = options->given & GIVEN(BINARY);
	enum capture_format format = hex ? CAPTURE_HEX : CAPTURE_AUTO;
	struct capture capture;
	struct why why;
	int error;

	if (hex && binary)
		return cli_usage(options->cli, "give either --hex or --binary");
	if (has_hex_arguments(options))
		error = read_arguments(options, &capture, &why);
	else
		error = capture_read(&capture, path, binary ? CAPTURE_BINARY : format, &why);
	if (error)
		return cli_fail(options->cli, "input", "%s", why.text);
	capture_warn(options->cli, capture.hiding_line);
	printer_feed(&printer, capture.bytes, capture.count, true);
	if (capture.format == CAPTURE_BINARY && !binary && !printer.packets)
		cli_note(options->cli, "the input is not plain text, and was read as binary "
				       "(if it is hex, --hex names the line at fault)");
	capture_free(&capture);
	if (!printer.offset)
		cli_warn(options->cli, "the input has no bytes");
	return printer_finish(&printer);
}

static const struct verb {
	const char *name, *synopsis;
	int (*run)(const struct options *options);
	int least, most; /* arguments */
	uint64_t needed, allowed;
} verbs[] = {
	{ "encode", "COMMAND [HEXDATA]", verb_encode, 1, INT_MAX, GIVEN(TO), GIVEN(BINARY) },
	{ "decode", "[FILE | HEX...]", verb_decode, 0, INT_MAX, 0, GIVEN(BINARY) | GIVEN(HEX) },
	{ "send", "DEVICE COMMAND [HEXDATA]", verb_send, 2, INT_MAX, GIVEN(BAUD) | GIVEN(TO),
	  WAITING | GIVEN(NO_REPLY) },
	{ "listen", "DEVICE", verb_listen, 1, 1, GIVEN(BAUD), WAITING },
};

static int run_verb(const struct options *options, const struct verb *verb)
{
	if (options->count < verb->least || options->count > verb->most)
		return cli_usage(options->cli, "%s takes %s", verb->name, verb->synopsis);
	if (options_check(options, verb->needed, verb->allowed | GIVEN(CRC) | GIVEN(JSON)))
		return CLI_USAGE;
	return verb->run(options);
}

static int run(const struct options *options)
{
	if (options->given & GIVEN(HELP)) {
		fputs(help, stdout);
		return CLI_OK;
	}
	if (options->given & GIVEN(VERSION))
		return cli_version(options->cli);
	if (!options->verb)
		return cli_usage(options->cli, "a verb is needed: encode, decode, send or listen");
	for (size_t i = 0; i < ARRAY_SIZE(verbs); i++)
		if (!strcmp(options->verb, verbs[i].name))
			return run_verb(options, &verbs[i]);
	return cli_usage(options->cli, "unknown verb '%s'", options->verb);
}

int main(int argc, char **argv)
{
	struct options options;
	struct cli cli;
	int status;

	cli_init(&cli, "unitpkt", argc, argv);
	status = options_parse(&options, &cli, argc, argv);
	cli.json |= (options.given & GIVEN(JSON)) != 0; /* it may have been abbreviated */
	return cli_finish(&cli, status ? status : run(&options));
}
