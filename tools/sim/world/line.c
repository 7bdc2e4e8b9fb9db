#include "sim/world/line.h"

#include <string.h>

#define BITS_PER_BYTE 10

static uint64_t time_at(unsigned int baud, size_t count)
{
	return count * BITS_PER_BYTE * SECOND / baud;
}

uint64_t line_time(const struct line *line, size_t count)
{
	return time_at(line->baud, count);
}

static uint8_t input_byte(const struct line *line, size_t offset)
{
	return line->input[(line->input_head + offset) % LINE_INPUT_SIZE];
}

static unsigned int input_baud(const struct line *line)
{
	return line->input_baud[line->input_head % LINE_INPUT_SIZE];
}

static bool gets_through(const struct line *line, unsigned int sent_at, unsigned int read_at)
{
	return sent_at == read_at && (!line->cable_baud || sent_at <= line->cable_baud);
}

/* Nothing can happen before a command's last byte, so one timer serves the whole command. */
static void start_input(struct line *line)
{
	size_t waiting = line->input_tail - line->input_head;
	size_t count = 1;

	if (!waiting || line->input_timer.running)
		return;
	if (waiting > 1 && input_byte(line, 0) == STX)
		count = MIN(waiting,
			    COMMAND_OVERHEAD + (input_byte(line, 1) & SEQUENCE_LENGTH) + 0U);
	line->input_arriving = count;
	timer_start(&line->input_timer, time_at(input_baud(line), count));
}

static void on_input_arrived(void *owner)
{
	struct line *line = owner;
	bool was_full = line->input_tail - line->input_head == LINE_INPUT_SIZE;
	unsigned int baud = input_baud(line);

	for (size_t left = line->input_arriving; left; left--, line->input_head++) {
		bool garbled = !line->loopback && !gets_through(line, input_baud(line), line->baud);
		uint8_t byte = input_byte(line, 0);

		if (garbled)
			random_fill(&line->noise, &byte, 1);
		line->counters.from_host++;
		line->counters.garbled += garbled;
		if (line->loopback)
			pty_write(&line->pty, &byte, 1);
		else if (!line->muted)
			line->receive(line->owner, byte, line->clock->now - time_at(baud, left),
				      garbled);
	}
	if (was_full)
		pty_resume(&line->pty);
	start_input(line);
}

static void on_readable(void *owner)
{
	static const unsigned int unknown_baud = 230400;
	struct line *line = owner;
	uint8_t bytes[LINE_INPUT_SIZE];
	unsigned int baud = pty_host_baud(&line->pty);
	size_t count;

	clock_advance(line->clock);
	count = pty_read(&line->pty, bytes,
			 LINE_INPUT_SIZE - (line->input_tail - line->input_head));
	for (size_t i = 0; i < count; i++, line->input_tail++) {
		line->input[line->input_tail % LINE_INPUT_SIZE] = bytes[i];
		line->input_baud[line->input_tail % LINE_INPUT_SIZE] = baud ? baud : unknown_baud;
	}
	start_input(line);
}

static struct burst *burst_at(struct line *line, size_t index)
{
	return &line->bursts[index % LINE_BURSTS];
}

static void deliver(void *owner)
{
	struct line *line = owner;

	for (; line->head != line->sent; line->head++) {
		const struct burst *burst = burst_at(line, line->head);
		bool written;

		if (burst->end + line->latency > line->clock->now) {
			timer_start_at(&line->adapter_timer, burst->end + line->latency);
			return;
		}
		written = burst->count && pty_write(&line->pty, burst->bytes, burst->count);
		if (written)
			line->counters.to_host += burst->count;
		if (written && !burst->garbled)
			line->counters.delivered[burst->kind]++;
		else
			line->counters.lost[burst->kind]++;
	}
}

static void on_burst_sent(void *owner)
{
	struct line *line = owner;
	struct burst *burst = burst_at(line, line->sent++);

	if (line->muted || line->loopback || line->pty.fd < 0) {
		burst->count = 0;
	} else if (!gets_through(line, burst->baud, pty_host_baud(&line->pty))) {
		random_fill(&line->noise, burst->bytes, burst->count);
		burst->garbled = true;
		line->counters.garbled += burst->count;
	}
	if (line->sent != line->tail)
		timer_start_at(&line->wire_timer, burst_at(line, line->sent)->end);
	deliver(line);
}

bool line_send(struct line *line, enum bus kind, const uint8_t *bytes, size_t count)
{
	while (count) {
		struct burst *burst = burst_at(line, line->tail);
		size_t step = MIN(count, sizeof(burst->bytes));

		if (line->tail - line->head == LINE_BURSTS) {
			line->counters.lost[kind]++;
			return false;
		}
		line->idle_at = MAX(line->idle_at, line->clock->now) + line_time(line, step);
		*burst = (struct burst){
			.end = line->idle_at, .baud = line->baud, .kind = kind, .count = step
		};
		memcpy(burst->bytes, bytes, step);
		if (line->tail++ == line->sent)
			timer_start_at(&line->wire_timer, burst->end);
		bytes += step;
		count -= step;
	}
	return true;
}

size_t line_backlog(const struct line *line)
{
	uint64_t byte_time = line_time(line, 1);

	if (line->idle_at <= line->clock->now)
		return 0;
	return (line->idle_at - line->clock->now + byte_time / 2) / byte_time;
}

void line_cut(struct line *line)
{
	struct burst *burst = burst_at(line, line->sent);
	uint64_t unsent;

	if (line->sent == line->tail)
		return;
	while (line->tail != line->sent + 1)
		line->counters.lost[burst_at(line, --line->tail)->kind]++;
	unsent = (burst->end - line->clock->now) / time_at(burst->baud, 1) + 1;
	burst->count -= MIN(unsent, burst->count);
	burst->garbled = true;
	burst->end = line->idle_at = line->clock->now;
	timer_stop(&line->wire_timer);
	on_burst_sent(line);
}

void line_unplug(struct line *line)
{
	pty_unplug(&line->pty);
	timer_stop(&line->input_timer);
	line->input_head = line->input_tail;
	while (line->head != line->sent)
		line->counters.lost[burst_at(line, line->head++)->kind]++;
}

void line_init(struct line *line, struct clock *clock, struct event_base *base, const char *link)
{
	line->clock = clock;
	random_seed(&line->noise, 1);
	pty_init(&line->pty, base, link, on_readable, line);
	timer_init(&line->input_timer, clock, on_input_arrived, line);
	timer_init(&line->wire_timer, clock, on_burst_sent, line);
	timer_init(&line->adapter_timer, clock, deliver, line);
}
