/*
 * A serial CAN adapter for slcand, on a pty, with pcanlin-sim's timing: ten bit times for a byte
 * on an absolute time base, and a latency on the way to the host. INTERFACE is its CAN bus. It
 * carries standard data frames, and spends none of the line on acknowledgements.
 *
 *	bench-slcan-adapter INTERFACE LATENCY_MS
 */
#include <err.h>
#include <linux/can.h>
#include <poll.h>
#include <pty.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common.h"
#include "pcanlin/util.h"

#define TEXT_SIZE  32
#define QUEUE_SIZE 8192
#define NEVER	   INT64_MAX

struct message {
	int64_t due;
	size_t size;
	char text[TEXT_SIZE];
};

/* One direction of the serial line */
struct line {
	struct message queue[QUEUE_SIZE];
	size_t head, tail;
	int64_t idle_at, latency;
};

struct adapter {
	int pty, bus;
	struct line to_bus, to_host;
	struct message partial;
};

static void line_send(struct line *line, struct message message)
{
	if (line->tail - line->head == QUEUE_SIZE)
		errx(1, "more than %d messages wait for the line", QUEUE_SIZE);
	line->idle_at =
		MAX(line->idle_at, monotonic_ns()) + (int64_t)message.size * 10 * SECOND / BAUD;
	message.due = line->idle_at + line->latency;
	line->queue[line->tail++ % QUEUE_SIZE] = message;
}

static int64_t line_due(const struct line *line)
{
	return line->head == line->tail ? NEVER : line->queue[line->head % QUEUE_SIZE].due;
}

static const struct message *line_receive(struct line *line)
{
	return line_due(line) > monotonic_ns() ? NULL : &line->queue[line->head++ % QUEUE_SIZE];
}

static void read_host(struct adapter *adapter)
{
	struct message *partial = &adapter->partial;
	char bytes[4096];
	ssize_t count = read(adapter->pty, bytes, sizeof(bytes));

	if (count < 0)
		err(1, "cannot read the pty");
	for (ssize_t i = 0; i < count; i++) {
		partial->text[partial->size++] = bytes[i];
		if (bytes[i] == '\r' || partial->size == TEXT_SIZE) {
			line_send(&adapter->to_bus, *partial);
			*partial = (struct message){ 0 };
		}
	}
}

static void read_bus(struct adapter *adapter)
{
	struct message message;
	struct can_frame frame;

	if (read(adapter->bus, &frame, sizeof(frame)) != sizeof(frame))
		err(1, "cannot read the bus");
	message.size = sprintf(message.text, "t%03X%u", frame.can_id & CAN_SFF_MASK, frame.can_dlc);
	for (size_t i = 0; i < MIN(frame.can_dlc, CAN_MAX_DLEN); i++)
		message.size += sprintf(message.text + message.size, "%02X", frame.data[i]);
	message.text[message.size++] = '\r';
	line_send(&adapter->to_host, message);
}

static unsigned int hex(const char *text, size_t digits)
{
	char field[4] = "";

	memcpy(field, text, digits);
	return strtoul(field, NULL, 16);
}

/* A frame is "tIIILDD...". The other commands set the adapter up, and change nothing here. */
static void execute(struct adapter *adapter, const char *text)
{
	struct can_frame frame = { .can_id = hex(text + 1, 3),
				   .can_dlc = MIN(hex(text + 4, 1), CAN_MAX_DLEN) };

	if (text[0] != 't')
		return;
	for (size_t i = 0; i < frame.can_dlc; i++)
		frame.data[i] = hex(text + 5 + 2 * i, 2);
	if (write(adapter->bus, &frame, sizeof(frame)) != sizeof(frame))
		err(1, "cannot write to the bus");
}

static void run_once(struct adapter *adapter)
{
	/* As on a serial port, a host that is too fast has to wait. */
	bool has_room = adapter->to_bus.tail - adapter->to_bus.head < QUEUE_SIZE / 2;
	struct pollfd fds[] = {
		{ .fd = adapter->pty, .events = has_room ? POLLIN : 0 },
		{ .fd = adapter->bus, .events = POLLIN },
	};
	int64_t due = MIN(line_due(&adapter->to_bus), line_due(&adapter->to_host));
	int64_t wait = due - monotonic_ns();
	const struct message *message;

	wait = MAX(wait, 0);
	if (ppoll(fds, ARRAY_SIZE(fds),
		  due == NEVER ? NULL : &(struct timespec){ wait / SECOND, wait % SECOND },
		  NULL) < 0)
		err(1, "cannot wait");
	if (fds[0].revents)
		read_host(adapter);
	if (fds[1].revents)
		read_bus(adapter);
	while ((message = line_receive(&adapter->to_bus)))
		execute(adapter, message->text);
	while ((message = line_receive(&adapter->to_host)))
		if (write(adapter->pty, message->text, message->size) != (ssize_t)message->size)
			err(1, "cannot write to the pty");
}

int main(int argc, char **argv)
{
	static struct adapter adapter;
	int terminal;

	if (argc != 3)
		errx(2, "use: bench-slcan-adapter INTERFACE LATENCY_MS");
	adapter.bus = open_can(argv[1]);
	adapter.to_host.latency = strtol(argv[2], NULL, 10) * SECOND / 1000;
	/* The terminal stays open here, so that the pty does not hang up before slcand has it. */
	if (openpty(&adapter.pty, &terminal, NULL, NULL, NULL))
		err(1, "cannot make a pty");
	puts(ttyname(terminal));
	fflush(stdout);
	for (;;)
		run_once(&adapter);
}
