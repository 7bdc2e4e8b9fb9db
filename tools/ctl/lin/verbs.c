/* The verbs of the LIN workbench. */
#include "ctl/lin/description.h"
#include "ctl/lin/diag.h"
#include "ctl/lin/publish.h"
#include "ctl/lin/scan.h"
#include "ctl/lin/watch/watch.h"

#define TIMEOUT_OPTION                                                                \
	{                                                                             \
		"timeout", 't', "MS", "Wait so long for each frame (default 1000)", 0 \
	}
#define NO_WAKE_OPTION                                             \
	{                                                          \
		"no-wake", 0, NULL, "Do not wake the bus first", 0 \
	}

static const struct verb verbs[] = {
	{
		.name = "lin signal",
		.usage = "NAME=VALUE...",
		.summary = "Change signals that the module publishes",
		.details =
			"VALUE is a label, a physical value, or a raw one as 0x1F or raw:31. All other\n"
			"signals keep their values. Use load FILE --node NAME first.",
		.examples = { "lin signal --ldf bus.ldf HeaterLevel=high Target=31.5" },
		.min = 1,
		.max = VERB_MANY,
		.options = { DESCRIPTION_OPTION("The LDF that defines the signals (required)") },
		.run = publish_run,
	},
	WATCH_VERB,
	{
		.name = "lin scan",
		.usage = "",
		.summary = "Find the slaves' IDs, lengths and checksum types",
		.details =
			"It polls 0x00 to 0x3B, and leaves the settings as they were. Like the verbs for\n"
			"diagnostics, it needs lin.termination master and lin.master off.",
		.examples = { "lin scan", "lin scan --profile > found.ini" },
		.options = { { "profile", 0, NULL, "Print a profile for load, in place of a table",
			       0 } },
		.run = scan_run,
	},
	{
		.name = "lin identify",
		.usage = "[NAD]",
		.summary = "Read a node's supplier, function and variant",
		.details =
			"Without a NAD it asks the wildcard 0x7F, which suits a bus with one slave.",
		.examples = { "lin identify", "lin identify 0x0A" },
		.max = 1,
		.options = { TIMEOUT_OPTION, NO_WAKE_OPTION },
		.run = diag_identify,
	},
	{
		.name = "lin diag",
		.usage = "NAD BYTES...",
		.summary = "Send a diagnostic request, and print the response",
		.details =
			"NAD is decimal or 0x. BYTES are up to 4095 hex bytes from the service on; the\n"
			"transport layer's own bytes are added. A negative response is a failure.",
		.examples = { "lin diag 0x0A 22 F1 90", "lin diag --timeout 10000 0x0A 3101FF00" },
		.min = 2,
		.max = VERB_MANY,
		.options = { TIMEOUT_OPTION,
			     { "gap", 0, "MS", "Pause between frames: the node's ST_min", 0 },
			     NO_WAKE_OPTION },
		.run = diag_run,
	},
	{
		.name = "lin sleep",
		.usage = "",
		.summary = "Send the LIN bus to sleep",
		.examples = { "lin sleep" },
		.run = diag_sleep,
	},
	{
		.name = "lin wake",
		.usage = "",
		.summary = "Wake the LIN bus",
		.details =
			"It sends the header of 0x3D, and ends when the slaves have had 100 ms to start.",
		.examples = { "lin wake" },
		.run = diag_wake,
	},
	{ 0 },
};

const struct verb_group lin_verbs = { "LIN workbench", verbs };
