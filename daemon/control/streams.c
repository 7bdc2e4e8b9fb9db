/* The lines of monitor and trace. */
#include <stdio.h>
#include <string.h>
#include <time.h>

#include "control/client.h"
#include "pcanlin/describe.h"
#include "pcanlin/notation.h"

#define STREAM_LINE_SIZE 2048

/*
 * A line after a pause goes out at once. On a busy bus, lines are gathered for this long: they
 * carry their own time, and a write for each line and client would be the daemon's largest cost.
 */
#define GATHER MS(20)

static void flush_streams(struct control *control)
{
	struct client *client;

	timer_stop(&control->flush_timer);
	control->flushed_at = monotonic_us();
	TAILQ_FOREACH(client, &control->clients, siblings)
		if (client->streams)
			client_flush_stream(client);
}

static void on_flush_timer(struct timer *timer)
{
	flush_streams(container_of(timer, struct control, flush_timer));
}

static PRINTF(3, 4) void stream(struct control *control, enum stream which, const char *format, ...)
{
	char line[STREAM_LINE_SIZE];
	struct client *client;
	struct timespec now;
	va_list arguments;
	size_t length;

	clock_gettime(CLOCK_REALTIME, &now);
	length = snprintf(line, sizeof(line), "(%010jd.%06ld) ", (intmax_t)now.tv_sec,
			  now.tv_nsec / 1000);
	va_start(arguments, format);
	vsnprintf(line + length, sizeof(line) - length - 1, format, arguments);
	va_end(arguments);
	length = strlen(line);
	line[length++] = '\n';

	TAILQ_FOREACH(client, &control->clients, siblings)
		if (client->streams & which)
			client_stream(client, line, length);

	/* The timer is set late, so that as a rule the next line comes first and saves a wake-up.
	 */
	if (monotonic_us() - control->flushed_at >= GATHER * 3 / 4)
		flush_streams(control);
	else if (!timer_is_running(&control->flush_timer))
		timer_start(&control->flush_timer, control->flushed_at + GATHER - monotonic_us());
}

static void on_frame(struct bus_observer *observer, const struct bus *bus,
		     const struct can_frame *frame)
{
	struct control *control = container_of(observer, struct control, observer);
	enum stream which = bus == &control->bridge->can.bus ? STREAM_CAN : STREAM_LIN;
	char text[NOTATION_SIZE];

	if (control->streams & which)
		stream(control, which, "%s %s", bus->label, notation_format(frame, text));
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
	stream(control, STREAM_TRACE, "%c %s | %s |%s%s",
	       direction == PCANLIN_TO_MODULE ? '>' : '<',
	       text_from_bytes(hex, sizeof(hex), item->bytes, item->size, " "), description.name,
	       *description.meaning ? " " : "", description.meaning);
}

void streams_start(struct control *control)
{
	struct bridge *bridge = control->bridge;

	timer_init(&control->flush_timer, control->base, on_flush_timer);
	control->observer.frame = on_frame;
	control->tracer.item = on_item;
	bridge->can.bus.observer = bridge->lin.bus.observer = &control->observer;
	bridge->module.link.tracer = &control->tracer;
}
