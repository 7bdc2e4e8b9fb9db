#include "control/control.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

#include "control/client.h"
#include "pcanlin/describe.h"
#include "pcanlin/notation.h"

/* Out of descriptors, the socket stays readable. */
#define ACCEPT_PAUSE MS(500)

#define STREAM_LINE_SIZE 2048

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

/* Connections that have closed since the loop last looked still count. */
static bool make_room(struct control *control)
{
	struct client *client = TAILQ_FIRST(&control->clients);

	while (client && control->client_count >= CLIENTS_MAX) {
		struct client *next = TAILQ_NEXT(client, siblings);

		client_reap(client);
		client = next;
	}
	return control->client_count < CLIENTS_MAX;
}

static void turn_away(struct control *control, int fd)
{
	char line[128];
	int length = snprintf(line, sizeof(line), "ERR limit the daemon already has %d clients\n",
			      CLIENTS_MAX);

	send(fd, line, length, MSG_NOSIGNAL);
	close(fd);
	fault_log(&control->accept_fault, "turned a client away: there are already %d",
		  CLIENTS_MAX);
}

static void on_acceptable(evutil_socket_t listener, short what, void *data)
{
	struct control *control = data;
	int fd = accept4(listener, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);

	if (fd >= 0) {
		if (!make_room(control) || client_new(control, fd))
			turn_away(control, fd);
	} else if (errno != EAGAIN && errno != EINTR && errno != ECONNABORTED) {
		fault_log(&control->accept_fault, "cannot accept a client: %s", strerror(errno));
		event_del(&control->acceptable);
		timer_start(&control->accept_timer, ACCEPT_PAUSE);
	}
}

static void on_accept_timer(struct timer *timer)
{
	event_add(&container_of(timer, struct control, accept_timer)->acceptable, NULL);
}

void control_start(struct control *control, struct event_base *base, int fd, struct bridge *bridge)
{
	*control = (struct control){
		.bridge = bridge,
		.base = base,
		.observer = { on_frame },
		.tracer = { on_item },
	};
	TAILQ_INIT(&control->clients);
	TAILQ_INIT(&control->lock_queue);
	timer_init(&control->accept_timer, base, on_accept_timer);
	fault_init(&control->accept_fault, base);
	fault_init(&control->backlog_fault, base);
	event_assign(&control->acceptable, base, fd, EV_READ | EV_PERSIST, on_acceptable, control);
	event_add(&control->acceptable, NULL);

	bridge->can.bus.observer = bridge->lin.bus.observer = &control->observer;
	bridge->module.link.tracer = &control->tracer;
}

void control_stop(struct control *control)
{
	struct client *client = TAILQ_FIRST(&control->clients);

	while (client) {
		struct client *next = TAILQ_NEXT(client, siblings);

		client_free(client);
		client = next;
	}
	event_del(&control->acceptable);
	timer_stop(&control->accept_timer);
	fault_finish(&control->accept_fault);
	fault_finish(&control->backlog_fault);
}
