/* The RS-232 line between the pty and the module, on which every byte takes ten bit times. */
#pragma once

#include "sim/module/protocol.h"
#include "sim/world/clock.h"
#include "sim/world/frame.h"
#include "sim/world/pty.h"
#include "sim/world/random.h"

#define LINE_INPUT_SIZE 4096
#define LINE_BURSTS	16384

/* Bytes that reach the host together, as they do from a UART with a FIFO. */
struct burst {
	uint64_t end; /* when the last bit has left the module */
	unsigned int baud;
	enum bus kind;
	bool garbled;
	uint8_t count;
	uint8_t bytes[MESSAGE_MAX];
};

struct line_counters {
	uint64_t from_host, to_host, garbled; /* bytes */
	uint64_t delivered[MESSAGE_KINDS], lost[MESSAGE_KINDS];
};

struct line {
	struct clock *clock;
	struct pty pty;
	struct random noise;
	unsigned int baud; /* the module's */
	uint64_t latency;
	uint64_t cable_baud; /* the highest rate that the cable carries, or 0 for any */
	uint64_t loopback;   /* the host's bytes come back, and the module is cut off */
	bool muted;
	struct line_counters counters;

	/* Gets each byte from the host, with the time of its start bit. */
	void (*receive)(void *owner, uint8_t byte, uint64_t start, bool garbled);
	void *owner;

	uint8_t input[LINE_INPUT_SIZE];
	unsigned int input_baud[LINE_INPUT_SIZE];
	size_t input_head, input_tail, input_arriving;
	struct timer input_timer;

	/* From head to sent they wait in the adapter, and from sent to tail in the module. */
	struct burst bursts[LINE_BURSTS];
	size_t head, sent, tail;
	uint64_t idle_at;
	struct timer wire_timer, adapter_timer;
};

/* The line starts unplugged, and line must be zeroed. */
void line_init(struct line *line, struct clock *clock, struct event_base *base, const char *link);
void line_unplug(struct line *line);

/* The time that bytes take at the module's rate. */
uint64_t line_time(const struct line *line, size_t count);

/* The number of bytes that have yet to leave the module. */
size_t line_backlog(const struct line *line);

/* Queues bytes for the host. Past LINE_BURSTS they are lost, and this returns false. */
bool line_send(struct line *line, enum bus kind, const uint8_t *bytes, size_t count);

/* Loses what has not left the module, in mid-message if need be. */
void line_cut(struct line *line);
