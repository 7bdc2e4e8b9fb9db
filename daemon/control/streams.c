#include "control/streams.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "pcanlin/describe.h"
#include "pcanlin/notation.h"

#define STREAM_LINE_SIZE 2048

/*
 * A line after a pause goes out at once. On a busy bus, lines are gathered for this long: they
 * carry their own time, and a write for each line and client would be the daemon's largest cost.
 */
#define GATHER MS(20)

/* A reader of record loses lines from here on, which leaves room to tell it so. */
#define RECORD_BACKLOG_MAX (CLIENT_BACKLOG_MAX - 2 * STREAM_LINE_SIZE)

#define RECORDS (STREAM_CAN_EVENTS | STREAM_LIN_EVENTS)

static char *put_digits(char *out, uint64_t number, size_t digits)
{
	for (size_t i = digits; i--; number /= 10)
		out[i] = (char)('0' + number % 10);
	return out + digits;
}

/* Writes "(TIME) " and the words, and returns the length. printf would double a frame's cost. */
static size_t make_line(char line[STREAM_LINE_SIZE], const char *const *words)
{
	char *end = line, *limit = line + STREAM_LINE_SIZE - sizeof("\n");
	struct timespec now;

	clock_gettime(CLOCK_REALTIME, &now);
	*end++ = '(';
	end = put_digits(end, now.tv_sec, 10);
	*end++ = '.';
	end = put_digits(end, now.tv_nsec / 1000, 6);
	*end++ = ')';
	for (; *words && end < limit; words++) {
		*end++ = ' ';
		end = mempcpy(end, *words, strnlen(*words, limit - end));
	}
	*end++ = '\n';
	return end - line;
}

#define WORDS(...) ((const char *const[]){ __VA_ARGS__, NULL })

static void tell_missed(struct client *client)
{
	char line[STREAM_LINE_SIZE], count[24];

	for (size_t is_lin = 0; is_lin < ARRAY_SIZE(client->missed); is_lin++) {
		if (!client->missed[is_lin])
			continue;
		snprintf(count, sizeof(count), "%" PRIu64, client->missed[is_lin]);
		client_stream(client, line,
			      make_line(line, WORDS(is_lin ? "lin" : "can", "missed", count)));
		client->missed[is_lin] = 0;
	}
}

static bool has_missed(const struct client *client)
{
	return client->missed[0] || client->missed[1];
}

/* Once it loses lines, it does until half of the room is back, and so gets few and long gaps. */
static bool has_room(const struct client *client)
{
	return client_backlog(client) < RECORD_BACKLOG_MAX / (has_missed(client) ? 2 : 1);
}

static void flush_streams(struct control *control, int64_t now)
{
	control->flushed_at = now;
	list_for_each(client, &control->client_list, struct client, sibling) {
		if (has_missed(client) && has_room(client))
			tell_missed(client);
		else if (has_missed(client) && !client->gone)
			timer_start_at(&control->flush_timer, now + GATHER);
		if (client->streams)
			client_flush_stream(client);
	}
}

static void on_flush_timer(struct timer *timer)
{
	flush_streams(container_of(timer, struct control, flush_timer), monotonic_us());
}

/* A loss counts if the line is a frame or an error. */
static void stream(struct control *control, unsigned int which, bool counts,
		   const char *const *words)
{
	char line[STREAM_LINE_SIZE];
	size_t length = make_line(line, words);
	int64_t now = monotonic_us();

	list_for_each(client, &control->client_list, struct client, sibling) {
		if (!(client->streams & which))
			continue;
		if (which & RECORDS && !has_room(client)) {
			client->missed[which == STREAM_LIN_EVENTS] += counts;
			continue;
		}
		if (has_missed(client))
			tell_missed(client);
		client_stream(client, line, length);
	}

	/* The timer is set late, so that as a rule the next line comes first and saves a wake-up.
	 */
	if (now - control->flushed_at >= GATHER * 3 / 4)
		flush_streams(control, now);
	else if (timer_is_running(&control->flush_timer))
		return;
	timer_start_at(&control->flush_timer, control->flushed_at + GATHER);
}

static void on_frame(struct bus_observer *observer, const struct bus *bus,
		     const struct can_frame *frame, bool sent)
{
	struct control *control = container_of(observer, struct control, observer);
	bool is_can = bus == &control->bridge->can.bus;
	unsigned int which =
		control->streams & (is_can ? STREAM_CAN | STREAM_CAN_EVENTS : STREAM_LIN);
	char text[NOTATION_SIZE];

	if (which)
		notation_format(frame, text);
	if (which & ~RECORDS)
		stream(control, which & ~RECORDS, true, WORDS(bus->label, text));
	/* Not all that passes on LIN was on the wire, so that bus announces what was. */
	if (which & RECORDS)
		stream(control, STREAM_CAN_EVENTS, true,
		       WORDS(bus->kind, sent ? "tx" : "rx", text));
}

static bool starts_with(const char *text, const char *word)
{
	return !strncmp(text, word, strlen(word));
}

static void on_event(struct bus_observer *observer, const struct bus *bus, const char *text)
{
	struct control *control = container_of(observer, struct control, observer);
	enum stream which =
		bus == &control->bridge->can.bus ? STREAM_CAN_EVENTS : STREAM_LIN_EVENTS;

	if (control->streams & RECORDS && starts_with(text, "link "))
		stream(control, RECORDS, false, WORDS(text));
	else if (control->streams & which)
		stream(control, which,
		       starts_with(text, "rx ") || starts_with(text, "tx ") ||
			       starts_with(text, "error "),
		       WORDS(bus->kind, text));
}

static void on_item(struct link_tracer *tracer, enum pcanlin_direction direction,
		    const struct pcanlin_item *item, const struct pcanlin_frame *request)
{
	struct control *control = container_of(tracer, struct control, tracer);
	struct description description;
	char hex[3 * (TTY_READ_MAX + 2 * PCANLIN_FRAME_MAX)];

	if (!(control->streams & STREAM_TRACE))
		return;
	if (item->damaged)
		description = (struct description){ .name = "damaged" };
	else
		describe_frame(&item->frame, request, &description);
	stream(control, STREAM_TRACE, true,
	       WORDS(direction == PCANLIN_TO_MODULE ? ">" : "<",
		     text_from_bytes(hex, sizeof(hex), item->bytes, item->size, " "), "|",
		     description.name, "|", *description.meaning ? description.meaning : NULL));
}

void streams_start(struct control *control)
{
	struct bridge *bridge = control->bridge;

	timer_init(&control->flush_timer, control->base, on_flush_timer);
	control->observer = (struct bus_observer){ .passed = on_frame, .event = on_event };
	control->tracer.item = on_item;
	bridge->can.bus.observer = bridge->lin.bus.observer = &control->observer;
	bridge->module.link.tracer = &control->tracer;
}
