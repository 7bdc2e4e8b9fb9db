/*
 * The benchmark's control: the least that bridges an interface to a module that is set up already.
 * It has no queue, timer or recovery, so what it falls short of a limit is the machine's doing.
 *
 *	bench-ideal-host can|lin INTERFACE DEVICE
 */
#include <err.h>
#include <errno.h>
#include <linux/can.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "common.h"
#include "pcanlin/pcanlin.h"
#include "pcanlin/util.h"
#include "port/port.h"

struct host {
	bool polls_lin;
	int socket;
	struct port port;
	unsigned int sent, ended;
	uint8_t input[1024];
	size_t held;
};

static void send_request(struct host *host)
{
	uint8_t bytes[PCANLIN_FRAME_MAX];
	struct pcanlin_frame request;
	struct can_frame frame;
	int size;

	if (read(host->socket, &frame, sizeof(frame)) != sizeof(frame))
		err(1, "cannot read the interface");
	if (host->polls_lin) {
		struct pcanlin_lin lin = { .id = frame.can_id & CAN_SFF_MASK, .response = true };

		pcanlin_lin_pack(&lin, PCANLIN_REQUEST, &request);
	} else {
		struct pcanlin_can can = { .id = frame.can_id, .length = frame.can_dlc };

		memcpy(can.data, frame.data, sizeof(can.data));
		pcanlin_can_pack(&can, PCANLIN_REQUEST, &request);
	}
	request.sequence = 1 + host->sent++ % PCANLIN_SEQUENCE_MAX;
	size = pcanlin_encode(&request, bytes, sizeof(bytes));
	if (size < 0 || port_write(&host->port, bytes, size) != size)
		errx(1, "cannot write to the module");
}

static void take_message(struct host *host, const struct pcanlin_frame *message)
{
	struct can_frame frame;
	struct pcanlin_can can;
	struct pcanlin_lin lin;

	if (!pcanlin_can_unpack(message, &can)) {
		frame = (struct can_frame){ .can_id = can.id, .can_dlc = can.length };
		memcpy(frame.data, can.data, sizeof(can.data));
	} else if (!pcanlin_lin_unpack(message, &lin)) {
		frame = (struct can_frame){ .can_id = lin.id, .can_dlc = lin.length };
		memcpy(frame.data, lin.data, sizeof(lin.data));
		host->ended++;
	} else {
		host->ended += !host->polls_lin;
		return;
	}
	if (write(host->socket, &frame, sizeof(frame)) != sizeof(frame))
		err(1, "cannot write to the interface");
}

static void read_module(struct host *host)
{
	ssize_t count =
		port_read(&host->port, host->input + host->held, sizeof(host->input) - host->held);
	struct pcanlin_frame message;
	int size;

	if (count < 0)
		errx(1, "the port hung up");
	host->held += count;
	while ((size = pcanlin_decode(PCANLIN_TO_HOST, host->input, host->held, &message)) > 0) {
		take_message(host, &message);
		host->held -= size;
		memmove(host->input, host->input + size, host->held);
	}
	if (size != -EAGAIN)
		errx(1, "the module sent damaged bytes");
}

int main(int argc, char **argv)
{
	struct host host = { 0 };

	if (argc != 4)
		errx(2, "use: bench-ideal-host can|lin INTERFACE DEVICE");
	host.polls_lin = !strcmp(argv[1], "lin");
	host.socket = open_can(argv[2]);
	if (port_open(&host.port, argv[3], BAUD))
		errx(1, "cannot open %s", argv[3]);
	puts("ready");
	fflush(stdout);

	for (;;) {
		bool has_room =
			host.sent - host.ended < (host.polls_lin ? 1 : PCANLIN_SEQUENCE_MAX);
		struct pollfd fds[] = {
			{ .fd = host.port.fd, .events = POLLIN },
			{ .fd = has_room ? host.socket : -1, .events = POLLIN },
		};

		if (poll(fds, ARRAY_SIZE(fds), -1) < 0)
			err(1, "cannot wait");
		if (fds[0].revents)
			read_module(&host);
		if (fds[1].revents)
			send_request(&host);
	}
}
