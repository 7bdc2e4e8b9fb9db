#include "sim/module/serial.h"

#include <string.h>

/* After this much silence, the start of a command is given up. */
#define BYTE_TIMEOUT (50 * MILLISECOND)
#define HOLD_TIME    (3 * MILLISECOND)
#define NOISE_MAX    8

static enum bus command_kind(const struct command *command)
{
	if (command->code == CONTROL_CAN_WRITE)
		return BUS_CAN;
	return command->code == CONTROL_LIN_WRITE ? BUS_LIN : BUS_NONE;
}

static bool command_struck(struct serial *serial, enum fault_type type,
			   const struct command *command)
{
	return fault_strikes(&serial->faults, type, command_kind(command), command->code);
}

size_t serial_encode(uint8_t message[MESSAGE_MAX], uint8_t sequence, const uint8_t *parameters,
		     size_t length)
{
	size_t size = length + MESSAGE_OVERHEAD;

	message[0] = STX;
	message[1] = sequence | length;
	memcpy(message + 2, parameters, length);
	message[size - 1] = message_checksum(message, size);
	return size;
}

static void send_with_faults(struct serial *serial, enum bus kind, unsigned int command,
			     const uint8_t *message, size_t size)
{
	struct faults *faults = &serial->faults;
	struct random *random = &faults->random;
	uint8_t bytes[MESSAGE_MAX];

	if (fault_strikes(faults, FAULT_NOISE, kind, command)) {
		random_fill(random, bytes, NOISE_MAX);
		line_send(serial->line, BUS_NONE, bytes, 1 + random_below(random, NOISE_MAX));
	}
	if (fault_strikes(faults, FAULT_FALSE_START, kind, command)) {
		bytes[0] = STX;
		bytes[1] = SEQUENCE_FROM_CAN | random_below(random, PARAMETERS_MAX + 1);
		line_send(serial->line, BUS_NONE, bytes, 1 + random_below(random, 2));
	}
	/* A message is damaged once at most, so that the faults' counters add up. */
	memcpy(bytes, message, size);
	if (fault_strikes(faults, FAULT_FLIP, kind, command)) {
		uint32_t bit = random_below(random, size * 8);

		bytes[bit / 8] ^= BIT(bit % 8);
	} else if (fault_strikes(faults, FAULT_CUT, kind, command)) {
		size = 1 + random_below(random, size - 1);
	}
	line_send(serial->line, kind, bytes, size);
}

bool serial_forward(struct serial *serial, enum bus kind, const uint8_t *message, size_t size)
{
	if (line_backlog(serial->line) + size > serial->options.output_buffer) {
		serial->errors[SERIAL_ERRORS_TX]++;
		return false;
	}
	send_with_faults(serial, kind, FAULT_ANY_COMMAND, message, size);
	return true;
}

static void start_work(struct serial *serial)
{
	bool refused = serial->queue[serial->head % SERIAL_QUEUE].refusal;

	if (serial->head != serial->tail && !serial->work_timer.running &&
	    !serial->late_timer.running)
		timer_start(&serial->work_timer, refused ? 0 : serial->options.command_time);
}

static uint8_t reply_number(const struct serial *serial)
{
	if ((serial->current.refusal && !serial->options.number_errors) ||
	    (serial->reply.length == 1 && !serial->options.number_results))
		return 0;
	return serial->current.number;
}

/* Sends the held replies that are due by then. */
static void release(struct serial *serial, uint64_t until)
{
	for (; serial->held_head != serial->held_tail; serial->held_head++) {
		const struct held_reply *held = &serial->held[serial->held_head % SERIAL_INPUT_MAX];

		if (held->due > until) {
			timer_start_at(&serial->held_timer, held->due);
			return;
		}
		send_with_faults(serial, BUS_NONE, held->code, held->message, held->size);
	}
}

static void on_held_due(void *owner)
{
	struct serial *serial = owner;

	release(serial, serial->line->clock->now);
}

static void send_reply(struct serial *serial, const uint8_t *message, size_t size)
{
	const struct reply *reply = &serial->reply;
	bool is_error = reply->length == 1 && reply->parameters[0] != RESULT_OK;
	uint64_t now = serial->line->clock->now;
	struct held_reply *held;

	if (reply->next_baud || serial->held_tail - serial->held_head == SERIAL_INPUT_MAX)
		release(serial, UINT64_MAX);
	if (!serial->options.errors_overtake || is_error || reply->next_baud) {
		send_with_faults(serial, BUS_NONE, serial->current.code, message, size);
		return;
	}
	held = &serial->held[serial->held_tail++ % SERIAL_INPUT_MAX];
	*held = (struct held_reply){ now + HOLD_TIME, serial->current.code, size, { 0 } };
	memcpy(held->message, message, size);
	release(serial, now);
}

static void answer(void *owner)
{
	struct serial *serial = owner;
	const struct command *command = &serial->current;
	const struct reply *reply = &serial->reply;
	uint8_t message[MESSAGE_MAX];
	size_t size =
		serial_encode(message, reply_number(serial), reply->parameters, reply->length);

	if (reply->length && !command_struck(serial, FAULT_LOSE_ACK, command)) {
		send_reply(serial, message, size);
		if (command_struck(serial, FAULT_DOUBLE_ACK, command))
			send_reply(serial, message, size);
	}
	if (!command->refusal) {
		serial->accepted--;
		serial->answered_at[serial->answered++ % SERIAL_INPUT_MAX] = serial->line->idle_at;
	}
	if (reply->next_baud)
		serial->line->baud = reply->next_baud;
	start_work(serial);
}

static void work(void *owner)
{
	struct serial *serial = owner;
	struct command *command = &serial->current;

	*command = serial->queue[serial->head++ % SERIAL_QUEUE];
	serial->reply = (struct reply){ .length = 1, .parameters = { command->refusal } };
	if (!command->refusal)
		serial->execute(serial->owner, command, &serial->reply);
	if (!serial->listening)
		return;
	if (serial->reply.length && command_struck(serial, FAULT_LATE_ACK, command))
		serial->reply.delay += serial->faults.armed[FAULT_LATE_ACK].delay;
	if (serial->reply.delay)
		timer_start(&serial->late_timer, serial->reply.delay);
	else
		answer(serial);
}

/* A command has its place in the buffer from its first byte until its reply has left. */
static bool has_room(const struct serial *serial)
{
	size_t taken = serial->accepted;

	for (size_t age = 1; age <= MIN(serial->answered, SERIAL_INPUT_MAX); age++, taken++)
		if (serial->answered_at[(serial->answered - age) % SERIAL_INPUT_MAX] <=
		    serial->partial_start)
			break;
	return taken < serial->options.input_buffer;
}

static enum result admit(struct serial *serial, const struct command *command, bool intact)
{
	if (!intact || command_struck(serial, FAULT_CHECKSUM, command)) {
		serial->errors[SERIAL_ERRORS_CHECKSUM]++;
		return RESULT_INVALID_CHECKSUM;
	}
	if (!command_struck(serial, FAULT_OVERRUN, command)) {
		if (has_room(serial))
			return RESULT_OK;
		serial->counters.overrun[command_kind(command)]++;
	}
	serial->errors[SERIAL_ERRORS_RX]++;
	return RESULT_OVERRUN;
}

static void take_command(struct serial *serial, const uint8_t *message, size_t size)
{
	bool intact = message[size - 1] == message_checksum(message, size);
	struct command command = {
		.number = message[1] & SEQUENCE_NUMBER,
		.code = message[2],
		.length = size - COMMAND_OVERHEAD,
	};

	memcpy(command.parameters, message + 3, command.length);
	if (intact)
		serial->counters.commands[command.code]++;
	else
		serial->counters.damaged++;
	if (command_struck(serial, FAULT_LOSE_COMMAND, &command))
		return;
	if (serial->tail - serial->head == SERIAL_QUEUE) {
		serial->counters.overrun[command_kind(&command)]++;
		return;
	}
	command.refusal = admit(serial, &command, intact);
	if (command.refusal == RESULT_OVERRUN && !serial->options.overrun_reply)
		return;
	serial->accepted += !command.refusal;
	serial->queue[serial->tail++ % SERIAL_QUEUE] = command;
	start_work(serial);
}

static void receive(void *owner, uint8_t byte, uint64_t start, bool garbled)
{
	struct serial *serial = owner;
	size_t size;

	if (!serial->listening)
		return;
	if (serial->partial_size && serial->options.byte_timeout &&
	    start > serial->last_byte + serial->options.byte_timeout) {
		serial->partial_size = 0;
		serial->errors[SERIAL_ERRORS_RX]++;
	}
	serial->errors[SERIAL_ERRORS_RX] += garbled;
	serial->last_byte = start;
	if (!serial->partial_size) {
		if (byte != STX)
			return;
		serial->partial_start = start;
	}
	serial->partial[serial->partial_size++] = byte;
	size = COMMAND_OVERHEAD + (serial->partial[1] & SEQUENCE_LENGTH);
	if (serial->partial_size == size) {
		serial->partial_size = 0;
		take_command(serial, serial->partial, size);
	}
}

void serial_halt(struct serial *serial)
{
	serial->listening = false;
	serial->head = serial->tail;
	serial->held_head = serial->held_tail;
	serial->partial_size = serial->accepted = serial->answered = 0;
	timer_stop(&serial->work_timer);
	timer_stop(&serial->late_timer);
	line_cut(serial->line);
}

void serial_init(struct serial *serial, struct line *line)
{
	serial->line = line;
	serial->options = (struct serial_options){
		.byte_timeout = BYTE_TIMEOUT,
		.input_buffer = 32,
		.output_buffer = 256,
		.number_errors = true,
		.number_results = true,
		.overrun_reply = true,
	};
	random_seed(&serial->faults.random, 1);
	timer_init(&serial->work_timer, line->clock, work, serial);
	timer_init(&serial->late_timer, line->clock, answer, serial);
	timer_init(&serial->held_timer, line->clock, on_held_due, serial);
	line->receive = receive;
	line->owner = serial;
}
