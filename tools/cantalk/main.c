/* cantalk: the table of verbs, the rules on who is addressed, and the verbs of one request. */
#include <limits.h>
#include <stdio.h>
#include <string.h>

#include "session.h"
#include "verbs.h"

#define TALKING (GIVEN(ALL) | GIVEN(TIMEOUT) | GIVEN(GAP) | GIVEN(RETRIES))
#define MEMORY	(TALKING | GIVEN(BLOCK_SIZE) | GIVEN(WORDS))
#define ERASING (MEMORY | GIVEN(ERASE_TIMEOUT) | GIVEN(SECTOR_SIZE))

enum reach {
	REACH_ANY,     /* it needs no node to be named */
	REACH_READS,   /* --node 0 is enough for a broadcast */
	REACH_CHANGES, /* a broadcast needs --all */
};

static const char help_options[] =
	"\n"
	"Options:\n"
	"  -n, --node N             the node, 1 to 63\n"
	"      --all                every node that heeds broadcasts\n"
	"  -o, --output FILE        read: save the raw bytes\n"
	"  -i, --input FILE         write: take raw bytes from a file\n"
	"      --flash              write: into flash, word by word\n"
	"      --erase              flash: first erase the sectors that are in the way\n"
	"      --sector-size BYTES  erase every sector of this size that is touched\n"
	"      --address ADDRESS    flash: where a raw binary goes\n"
	"      --format FORMAT      flash: binary, ihex or srec (default: by content)\n"
	"                           write -i: binary, to take any file as it is\n"
	"      --words              use the word services only\n"
	"      --block-size BYTES   4 to 90 (default 48)\n"
	"  -t, --timeout TIME       for a reply, such as 2s or 500ms (default 1s)\n"
	"      --erase-timeout TIME for one sector (default 30s)\n"
	"      --retries N          of a read (default 2)\n"
	"      --gap TIME           between frames, for a slow node (default 0ms)\n"
	"      --json               one JSON object for each node\n"
	"  -h, --help, --version\n"
	"\n"
	"Options of simulate:\n"
	"      --bitrate RATE       pace the replies (default 250k)\n"
	"      --buffer BYTES       the download buffer (default 128)\n"
	"      --sector-size BYTES  (default 4k)\n"
	"      --words              an old monitor, without the block services\n"
	"      --fault FAULT        deaf=N, drop=N, repeat=N, stuck=ADDRESS, refuse=SERVICE:RESULT\n"
	"\n"
	"Numbers are decimal, or hex as 0x8000 or 8000h. A TIME without a unit is in seconds.\n"
	"Exit status: 0 done, 1 failed, 2 wrong usage.\n"
	"\n"
	"Examples:\n"
	"  cantalk pcl0-can scan\n"
	"  cantalk pcl0-can --node 5 read 0x123456 1000 -o ram.bin\n"
	"  cantalk pcl0-can --node 5 write 0x123456 DE AD BE EF\n"
	"  cantalk pcl0-can --node 5 flash --erase firmware.hex\n"
	"  cantalk can0 --all flash 0x8000 table.bin\n"
	"  cantalk vcan0 --node 5 simulate &\n";

static int verb_scan(const struct options *options)
{
	struct session session;
	uint64_t nodes, ignoring;
	unsigned int node;

	if (session_open(&session, options))
		return CLI_FAILED;
	ignoring = cantalk_scan(&session.client);
	for (nodes = cantalk_healthy(&session.client); cantalk_next_node(&nodes, &node);) {
		const char *state = ignoring & BIT(node) ? "off" : "on";

		session_report(&session, node,
			       session.client.broadcast ? json_pack("{ss}", "broadcast", state) :
							  NULL);
	}
	return session_finish(&session);
}

static int verb_start(const struct options *options)
{
	struct session session;
	uint32_t address;

	if (options_address(options, options->arguments[0], &address))
		return CLI_USAGE;
	if (session_open(&session, options))
		return CLI_FAILED;
	cantalk_start(&session.client, address);
	session_report_all(&session, json_pack("{si}", "address", address));
	return session_finish(&session);
}

static int run_bare(const struct options *options, void (*job)(struct cantalk_client *client))
{
	struct session session;

	if (session_open(&session, options))
		return CLI_FAILED;
	job(&session.client);
	session_report_all(&session, NULL);
	return session_finish(&session);
}

static int verb_stop(const struct options *options)
{
	return run_bare(options, cantalk_stop);
}

static int verb_reset(const struct options *options)
{
	return run_bare(options, cantalk_reset);
}

static int verb_broadcast(const struct options *options)
{
	struct session session;
	bool heed;

	if (text_to_bool(options->arguments[0], &heed))
		return cli_usage(options->cli, "broadcast takes on or off, not '%s'",
				 options->arguments[0]);
	if (session_open(&session, options))
		return CLI_FAILED;
	cantalk_heed_broadcasts(&session.client, heed);
	session_report_all(&session, json_pack("{ss}", "broadcast", heed ? "on" : "off"));
	return session_finish(&session);
}

static const struct verb {
	const char *name, *synopsis, *summary;
	int (*run)(const struct options *options);
	int least, most; /* arguments */
	enum reach reach;
	uint64_t options;
} verbs[] = {
	{ "scan", "", "list the nodes", verb_scan, 0, 0, REACH_ANY, TALKING },
	{ "read", "ADDRESS LENGTH", "show memory as a hex dump, or save it", verb_read, 2, 2,
	  REACH_READS, MEMORY | GIVEN(OUTPUT) },
	{ "write", "ADDRESS HEX...", "write bytes to RAM", verb_write, 1, INT_MAX, REACH_CHANGES,
	  MEMORY | GIVEN(INPUT) | GIVEN(FLASH) | GIVEN(FORMAT) },
	{ "erase", "ADDRESS [LENGTH]", "erase the sector at an address, or those of a range",
	  verb_erase, 1, 2, REACH_CHANGES, ERASING },
	{ "flash", "[ADDRESS] FILE", "flash and verify a raw binary, Intel HEX or S-records",
	  verb_flash, 1, 2, REACH_CHANGES,
	  ERASING | GIVEN(ERASE) | GIVEN(ADDRESS) | GIVEN(FORMAT) },
	{ "start", "ADDRESS", "start the program", verb_start, 1, 1, REACH_CHANGES, TALKING },
	{ "stop", "", "stop the program", verb_stop, 0, 0, REACH_CHANGES, TALKING },
	{ "reset", "", "reset the node", verb_reset, 0, 0, REACH_CHANGES, TALKING },
	{ "broadcast", "on|off", "make the node heed or ignore broadcasts", verb_broadcast, 1, 1,
	  REACH_CHANGES, TALKING },
	{ "simulate", "", "be a node, until Ctrl-C", verb_simulate, 0, 0, REACH_ANY,
	  GIVEN(BITRATE) | GIVEN(BUFFER) | GIVEN(SECTOR_SIZE) | GIVEN(WORDS) | GIVEN(FAULT) },
};

static int print_help(void)
{
	puts("Usage: cantalk IFACE {--node N | --all} [OPTION]... VERB [ARGUMENT]...\n"
	     "Read, write and flash CAN-Talk nodes on a SocketCAN interface.\n\nVerbs:");
	for (size_t i = 0; i < ARRAY_SIZE(verbs); i++)
		printf("  %s %-*s %s\n", verbs[i].name, 23 - (int)strlen(verbs[i].name),
		       verbs[i].synopsis, verbs[i].summary);
	fputs(help_options, stdout);
	return CLI_OK;
}

static const struct verb *find_verb(const char *name)
{
	for (size_t i = 0; name && i < ARRAY_SIZE(verbs); i++)
		if (!strcmp(name, verbs[i].name))
			return &verbs[i];
	return NULL;
}

static int check_reach(const struct options *options, const struct verb *verb)
{
	bool all = options->given & GIVEN(ALL), named = options->given & GIVEN(NODE);

	if (all && options->node != CANTALK_BROADCAST)
		return cli_usage(options->cli, "give either --node %u or --all", options->node);
	if (!all && !named && verb->reach != REACH_ANY)
		return cli_usage(options->cli, "%s needs --node N, or --all for every node",
				 verb->name);
	if (!all && options->node == CANTALK_BROADCAST && verb->reach == REACH_CHANGES)
		return cli_usage(options->cli,
				 "node 0 is the broadcast; to %s every node, say so with --all",
				 verb->run == verb_broadcast ? "switch" : verb->name);
	return CLI_OK;
}

static int run(struct options *options)
{
	const struct verb *verb = find_verb(options->verb);
	const struct cli *cli = options->cli;

	if (options->given & GIVEN(HELP))
		return print_help();
	if (options->given & GIVEN(VERSION))
		return cli_version(cli);
	if (!verb && find_verb(options->interface))
		return cli_usage(cli, "the interface comes first: cantalk IFACE %s ...",
				 options->interface);
	if (!options->verb)
		return cli_usage(cli, "an interface and a verb are needed: cantalk pcl0-can scan");
	if (!verb)
		return cli_usage(cli, "unknown verb '%s'", options->verb);
	if (options->count < verb->least || options->count > verb->most)
		return cli_usage(cli, "%s takes %s", verb->name,
				 verb->most ? verb->synopsis : "no arguments");
	if (options_allow(options, verb->options | GIVEN(NODE) | GIVEN(JSON)) ||
	    check_reach(options, verb) || options_settle(options, verb->reach == REACH_CHANGES))
		return CLI_USAGE;
	return verb->run(options);
}

int main(int argc, char **argv)
{
	struct options options;
	struct cli cli;
	int status;

	cli_init(&cli, "cantalk", argc, argv);
	status = options_parse(&options, &cli, argc, argv);
	cli.json |= (options.given & GIVEN(JSON)) != 0; /* it may have been abbreviated */
	return cli_finish(&cli, status ? status : run(&options));
}
