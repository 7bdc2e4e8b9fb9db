/* The verb simulate: a simulated node on an interface, as slow as a real bus would make it. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "canbus.h"
#include "common/jsonline.h"
#include "common/wait.h"
#include "verbs.h"

#define DEFAULT_BITRATE 250000
#define DEFAULT_BUFFER	128
#define DEFAULT_SECTOR	4096
#define MAX_SECTOR	(SIMNODE_RAM - SIMNODE_MONITOR)

/* A standard frame without its data, with the pause after it and some stuff bits. */
#define FRAME_BITS    50
#define BITS_PER_BYTE 9

struct simulation {
	struct canbus can;
	uint32_t bitrate;
	int64_t busy_until; /* a schedule, so that waking up late does not add up */
	int error;
};

static void emit(void *context, const struct cantalk_frame *frame, int64_t delay)
{
	struct simulation *simulation = context;
	int64_t bits = FRAME_BITS + BITS_PER_BYTE * frame->length;

	simulation->busy_until += delay + bits * US_PER_S / simulation->bitrate;
	wait_fd(-1, 0, simulation->busy_until);
	if (!simulation->error)
		simulation->error = simulation->can.bus.send(&simulation->can.bus, frame);
}

static void announce(const struct options *options)
{
	if (options->cli->json) {
		jsonline_print(json_pack("{siss}", "node", options->node, "result", "ready"));
		return;
	}
	printf("node %u is ready: flash at 0x000000-0x%06X, RAM at 0x%06X-0x%06X\n", options->node,
	       SIMNODE_MONITOR - 1, SIMNODE_RAM, SIMNODE_END - 1);
	fflush(stdout);
}

static void serve(struct simulation *simulation, const struct simnode_config *config)
{
	struct simnode *node = cli_need(malloc(sizeof(*node)));
	struct cantalk_bus *bus = &simulation->can.bus;
	struct cantalk_frame frame;

	simnode_init(node, config);
	while (!simulation->error) {
		simulation->error = bus->receive(bus, &frame, WAIT_FOREVER);
		simulation->busy_until = monotonic_us();
		if (!simulation->error)
			simnode_receive(node, &frame);
	}
	free(node);
}

int verb_simulate(const struct options *options)
{
	struct simulation simulation = {
		.bitrate = options->bitrate ? options->bitrate : DEFAULT_BITRATE,
	};
	const struct simnode_config config = {
		.number = options->node,
		.buffer = options->buffer ? options->buffer : DEFAULT_BUFFER,
		.sector_size = options->sector_size ? options->sector_size : DEFAULT_SECTOR,
		.without_blocks = options->given & GIVEN(WORDS),
		.faults = options->faults,
		.emit = emit,
		.context = &simulation,
	};
	struct why why;

	if (options->node == CANTALK_BROADCAST)
		return cli_usage(options->cli, "simulate needs --node with a number from 1 to 63");
	if (config.sector_size > MAX_SECTOR || !powerof2(config.sector_size))
		return cli_usage(options->cli, "--sector-size must be a power of two, up to 64k");
	if (canbus_open(&simulation.can, options->interface, CANTALK_REQUEST_ID, &why))
		return cli_fail(options->cli, "interface", "%s", why.text);
	wait_catch_interrupt();
	announce(options);
	serve(&simulation, &config);
	canbus_close(&simulation.can);
	if (simulation.error == -EINTR)
		return CLI_OK;
	return cli_fail(options->cli, "interface", "%s: %s", options->interface,
			canbus_explain(simulation.error));
}
