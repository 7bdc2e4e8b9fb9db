#include "ctl/selftest/line.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "pcanlin/describe.h"

#define PAUSE	  (30 * US_PER_MS) /* longer than an adapter holds bytes back */
#define TRIES	  3
#define CHUNK_MAX 256

static void trace(struct line *line, int64_t time, char direction, const char *bytes,
		  const struct description *description)
{
	if (!line->started_at)
		line->started_at = time;
	time = MAX(time - line->started_at, 0);
	fprintf(line->trace, "(%03" PRId64 ".%06" PRId64 ") %c %s | %s |%s%s\n", time / US_PER_S,
		time % US_PER_S, direction, bytes, description->name,
		*description->meaning ? " " : "", description->meaning);
}

static bool is_bus_frame(const struct pcanlin_frame *frame)
{
	struct pcanlin_can can;
	struct pcanlin_lin lin;

	return frame->kind == PCANLIN_FORWARDED &&
	       (!pcanlin_can_unpack(frame, &can) || !pcanlin_lin_unpack(frame, &lin));
}

static void trace_heard(struct line *line, const struct pcanlin_item *item, int64_t time)
{
	const struct pcanlin_frame *frame = &item->frame;
	struct description description = { .name = "damaged" };
	char hex[3 * PCANLIN_FRAME_MAX] = "..";

	/* Damaged bytes may be those of a frame from a bus. */
	if (item->damaged) {
		snprintf(description.meaning, sizeof(description.meaning), "%zu bytes", item->size);
	} else if (is_bus_frame(frame)) {
		description.name = frame->source == PCANLIN_SOURCE_CAN ? "CAN frame" : "LIN frame";
	} else {
		describe_frame(frame, frame->sequence ? &line->sent[frame->sequence] : NULL,
			       &description);
		text_from_bytes(hex, sizeof(hex), item->bytes, item->size, " ");
	}
	trace(line, time, '<', hex, &description);
}

static void trace_written(struct line *line, const uint8_t *bytes, size_t size)
{
	while (size) {
		struct description description = { .name = "no whole command" };
		struct pcanlin_frame frame;
		int length = pcanlin_decode(PCANLIN_TO_MODULE, bytes, size, &frame);
		size_t taken = length > 0 ? (size_t)length : MIN(size, PCANLIN_FRAME_MAX);
		char hex[3 * PCANLIN_FRAME_MAX];

		if (length > 0)
			describe_frame(&frame, NULL, &description);
		trace(line, line->sent_at, '>',
		      text_from_bytes(hex, sizeof(hex), bytes, taken, " "), &description);
		bytes += taken;
		size -= taken;
	}
}

static void decode(struct line *line, enum pcanlin_silence silence)
{
	struct pcanlin_item item;

	while (pcanlin_decoder_next(line->decoder, silence, &item)) {
		struct heard_list *list = !item.damaged && item.frame.kind == PCANLIN_REPLY ?
						  &line->replies :
						  &line->forwarded;

		trace_heard(line, &item, line->heard_at);
		if (item.damaged)
			line->damaged += item.size;
		else if (list->count < LINE_HEARD_MAX)
			list->items[list->count++] = (struct heard){ item.frame, line->heard_at };
	}
}

static void take_value(struct line *line, const struct reply_value *value)
{
	uint8_t bytes[CHUNK_MAX];
	char *rest = value->text;
	uint64_t number;
	int size;

	if (text_to_number(text_next_word(&rest), INT64_MAX, &number))
		return;
	if (!strcmp(value->name, "time"))
		line->now = (int64_t)number;
	if (!strcmp(value->name, "baud") && number)
		line->baud = number;
	if (!strcmp(value->name, "heard") &&
	    (size = text_to_bytes(rest, bytes, sizeof(bytes))) > 0) {
		line->heard_at = (int64_t)number;
		pcanlin_decoder_push(line->decoder, bytes, size);
		decode(line, PCANLIN_BUSY);
	}
}

static PRINTF(2, 3) void request(struct line *line, const char *format, ...)
{
	char text[3 * CHUNK_MAX];
	struct reply reply = { 0 };
	va_list arguments;

	if (line->error)
		return;
	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	line->error = client_request(line->client, &reply, "line %s", text);
	for (size_t i = 0; i < reply.count; i++)
		take_value(line, &reply.values[i]);
	reply_free(&reply);
}

int line_take(struct line *line, struct client *client, FILE *trace)
{
	line->client = client;
	line->trace = trace;
	line->patience = LINE_PATIENCE;
	line->decoder = cli_need(pcanlin_decoder_new(PCANLIN_TO_HOST));
	request(line, "take");
	return line->error;
}

int line_return(struct line *line)
{
	request(line, "return");
	pcanlin_decoder_free(line->decoder);
	return line->error;
}

void line_give_up(struct line *line, const char *when)
{
	if (!line->error)
		line->error = client_refuse(
			line->client, -ENOLINK, "link",
			"the module stopped answering %s (if pcanlinctl status does not find it again, switch it off and on)",
			when);
}

void line_set_baud(struct line *line, uint32_t baud)
{
	decode(line, PCANLIN_IDLE);
	request(line, "baud %u", baud);
	line->baud = baud;
	fprintf(line->trace, "# %u baud\n", baud);
}

void line_write(struct line *line, const uint8_t *bytes, size_t size)
{
	char hex[2 * CHUNK_MAX + 1];

	line->replies.count = line->damaged = 0;
	if (!line->is_catching_up)
		line->forwarded.count = 0;
	request(line, "write %s", text_from_bytes(hex, sizeof(hex), bytes, size, ""));
	line->sent_at = line->now;
	if (!line->error)
		trace_written(line, bytes, size);
}

void line_flush(struct line *line)
{
	uint8_t filler[PCANLIN_FRAME_MAX - 1];

	memset(filler, 0xFF, sizeof(filler));
	line_write(line, filler, sizeof(filler));
	line_listen(line, line_time(line, sizeof(filler) + PCANLIN_FRAME_MAX) + PAUSE);
	decode(line, PCANLIN_IDLE);
}

size_t line_encode(struct line *line, struct pcanlin_frame request, uint8_t out[PCANLIN_FRAME_MAX])
{
	request.sequence = line->sequence = line->sequence % PCANLIN_SEQUENCE_MAX + 1;
	line->sent[request.sequence] = request;
	return pcanlin_encode(&request, out, PCANLIN_FRAME_MAX);
}

void line_send(struct line *line, struct pcanlin_frame request, size_t times)
{
	uint8_t bytes[CHUNK_MAX];
	size_t size = 0;

	while (times-- && size + PCANLIN_FRAME_MAX <= sizeof(bytes))
		size += line_encode(line, request, bytes + size);
	line_write(line, bytes, size);
}

bool line_hear(struct line *line, int64_t deadline)
{
	int64_t heard_before = line->heard_at;

	if (line->error || line->now >= deadline)
		return false;
	request(line, "read %" PRId64 "us", MIN(deadline - line->now, PAUSE));
	if (line->heard_at == heard_before && line->now - heard_before >= PAUSE)
		decode(line, line->now - heard_before >= 3 * PAUSE ? PCANLIN_IDLE : PCANLIN_PAUSED);
	return true;
}

void line_listen(struct line *line, int64_t time)
{
	int64_t deadline = line->now + time;

	while (line_hear(line, deadline))
		continue;
}

bool line_await(struct line *line, size_t replies)
{
	int64_t wait = line->patience + line_time(line, 2 * PCANLIN_FRAME_MAX);
	int64_t deadline = line->now + wait;

	while (line->replies.count < replies) {
		size_t before = line->replies.count;

		if (!line_hear(line, deadline))
			return false;
		if (line->replies.count > before)
			deadline = line->now + wait;
	}
	return true;
}

const struct pcanlin_frame *line_try(struct line *line, struct pcanlin_frame request)
{
	line_send(line, request, 1);
	for (size_t i = 0; i < LINE_BURST_MAX && line_await(line, i + 1); i++) {
		const struct pcanlin_frame *reply = &line->replies.items[i].frame;
		bool is_unnumbered = !reply->sequence && reply->count == 1;

		if ((reply->sequence == line->sequence || is_unnumbered) &&
		    command_accepts(&request, reply))
			return reply;
	}
	return NULL;
}

const struct pcanlin_frame *line_ask(struct line *line, struct pcanlin_frame request)
{
	const struct pcanlin_frame *reply = NULL;

	for (int try = 0; try < TRIES; try++) {
		if (try)
			line_flush(line);
		reply = line_try(line, request);
		if (reply && command_result(reply) != PCANLIN_BAD_CHECKSUM &&
		    command_result(reply) != PCANLIN_OVERRUN)
			break;
	}
	return reply;
}

bool line_do(struct line *line, uint8_t code, uint8_t count, uint64_t value)
{
	const struct pcanlin_frame *reply = line_ask(line, command_request(code, count, value));

	return reply && command_result(reply) == PCANLIN_OK;
}

bool line_get(struct line *line, uint8_t code, uint64_t *value)
{
	const struct pcanlin_frame *reply = line_ask(line, command_request(code, 0, 0));

	if (!reply || reply->count < 2)
		return false;
	*value = get_le(reply->params, MIN(reply->count, sizeof(*value)));
	return true;
}

void line_catch_up(struct line *line)
{
	int64_t sent_at = line->sent_at;

	line->is_catching_up = true;
	line_ask(line, command_request(CMD_SERIAL_GET_BAUD, 0, 0));
	line->is_catching_up = false;
	line->sent_at = sent_at;
}
