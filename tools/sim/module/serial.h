/* The module's serial port: finds commands, buffers both ways, and answers in order. */
#pragma once

#include "sim/world/faults.h"
#include "sim/world/line.h"

#define SERIAL_INPUT_MAX  256
#define SERIAL_OUTPUT_MAX 32768
#define SERIAL_QUEUE	  1024

struct command {
	uint8_t number; /* the sequence number, in its place in the sequence code */
	uint8_t code;
	uint8_t length;
	uint8_t parameters[PARAMETERS_MAX];
	enum result refusal; /* of a command that did not arrive whole */
};

/* With a length of 0 nothing is sent. */
struct reply {
	uint8_t length;
	uint8_t parameters[PARAMETERS_MAX];
	unsigned int next_baud; /* the rate to change to afterwards, or 0 */
	uint64_t delay;		/* for which it, and every later command, waits */
};

/* A reply that errors may pass */
struct held_reply {
	uint64_t due;
	uint8_t code, size;
	uint8_t message[MESSAGE_MAX];
};

enum serial_error {
	SERIAL_ERRORS_RX,
	SERIAL_ERRORS_TX,
	SERIAL_ERRORS_CHECKSUM,
	SERIAL_ERROR_COUNTERS,
};

struct serial_options {
	uint64_t input_buffer;	/* commands */
	uint64_t output_buffer; /* bytes */
	uint64_t command_time;
	uint64_t byte_timeout; /* the silence after which half a command is dropped, or 0 */
	uint64_t number_errors, number_results, overrun_reply, errors_overtake;
};

struct serial_counters {
	uint64_t commands[UINT8_MAX + 1];
	uint64_t overrun[MESSAGE_KINDS]; /* commands that found the input buffer full */
	uint64_t damaged;
};

struct serial {
	struct line *line;
	struct faults faults;
	struct serial_options options;
	struct serial_counters counters;
	uint16_t errors[SERIAL_ERROR_COUNTERS];
	bool listening;

	void (*execute)(void *owner, const struct command *command, struct reply *reply);
	void *owner;

	uint8_t partial[MESSAGE_MAX];
	size_t partial_size;
	uint64_t partial_start, last_byte;

	struct command queue[SERIAL_QUEUE];
	size_t head, tail, accepted;
	uint64_t answered_at[SERIAL_INPUT_MAX]; /* when the latest replies leave the module */
	size_t answered;

	struct command current;
	struct reply reply;
	struct timer work_timer, late_timer;

	struct held_reply held[SERIAL_INPUT_MAX];
	size_t held_head, held_tail;
	struct timer held_timer;
};

/* serial must be zeroed, and starts deaf. */
void serial_init(struct serial *serial, struct line *line);

/* Forgets everything in both buffers and stops listening, as at a loss of power. */
void serial_halt(struct serial *serial);

/* Frames the parameters into message, and returns its size. */
size_t serial_encode(uint8_t message[MESSAGE_MAX], uint8_t sequence, const uint8_t *parameters,
		     size_t length);

/* Sends a message that nobody asked for. Returns false if the output buffer has no room. */
bool serial_forward(struct serial *serial, enum bus kind, const uint8_t *message, size_t size);
