/* send, the streams, and the verbs for LIN tools */
#include <strings.h>

#include "control/verbs.h"
#include "pcanlin/notation.h"

static bool holds_lock(const struct client *client)
{
	return TAILQ_FIRST(&client->control->lock_queue) == client;
}

static void on_verdict(struct waiter *waiter, const struct verdict *verdict)
{
	struct client *client = container_of(waiter, struct client, waiter);
	const struct can_frame *answer = verdict->answer;
	char text[NOTATION_SIZE];

	if (verdict->code) {
		client_error(client, verdict->code, "%s", verdict->text);
		return;
	}
	if (waiter->probe) {
		client_value(client, "length", "%u", answer->can_dlc);
		client_value(client, "checksum", "%s", verdict->enhanced ? "enhanced" : "classic");
	} else if (answer) {
		client_value(client, "frame", "%s", notation_format(answer, text));
	}
	if (answer)
		client_value(
			client, "data", "%s",
			text_from_bytes(text, sizeof(text), answer->data, answer->can_dlc, " "));
	client_ok(client);
}

static void offer(struct client *client, struct bus *bus, const struct can_frame *frame, bool probe)
{
	client->waiter = (struct waiter){ on_verdict, probe, holds_lock(client) };
	/* What was written to the interface before this request goes first. */
	iface_poll(&bus->iface);
	bus_offer(bus, frame, &client->waiter);
}

static struct bus *find_bus(const struct client *client, const char *name)
{
	struct bridge *bridge = client->control->bridge;

	if (!strcasecmp(name, "can"))
		return &bridge->can.bus;
	return strcasecmp(name, "lin") ? NULL : &bridge->lin.bus;
}

void verb_send(struct client *client, char *rest)
{
	struct bus *bus = find_bus(client, text_next_word(&rest));
	struct can_frame frame;
	struct why why;

	if (!bus)
		client_error(client, "usage", "use: send can FRAME, or send lin FRAME");
	else if (notation_parse(rest, &frame, &why))
		client_error(client, "usage", "%s", why.text);
	else
		offer(client, bus, &frame, false);
}

void verb_monitor(struct client *client, char *rest)
{
	const struct bus *bus = find_bus(client, rest);

	if (!*rest)
		client_subscribe(client, STREAM_CAN | STREAM_LIN);
	else if (bus)
		client_subscribe(client, bus == find_bus(client, "can") ? STREAM_CAN : STREAM_LIN);
	else
		client_error(client, "usage", "use: monitor [can or lin]");
}

void verb_trace(struct client *client, char *rest)
{
	client_subscribe(client, STREAM_TRACE);
}

bool lock_is_awaited(const struct client *client)
{
	return client->wants_lock && !holds_lock(client);
}

void lock_release(struct client *client)
{
	struct control *control = client->control;
	bool held = holds_lock(client);

	if (!client->wants_lock)
		return;
	client->wants_lock = false;
	TAILQ_REMOVE(&control->lock_queue, client, lock_queue);
	control->bridge->lin.locked = !TAILQ_EMPTY(&control->lock_queue);
	if (held && control->bridge->lin.locked)
		client_ok(TAILQ_FIRST(&control->lock_queue));
}

static void lock(struct client *client)
{
	if (!client->wants_lock)
		TAILQ_INSERT_TAIL(&client->control->lock_queue, client, lock_queue);
	client->wants_lock = client->control->bridge->lin.locked = true;
	if (holds_lock(client))
		client_ok(client);
}

static void probe(struct client *client, const char *text)
{
	uint64_t id;

	if (text_to_number(text, PCANLIN_LIN_ID_MAX, &id))
		client_error(client, "range", "the LIN ID must be 0 to 0x3F");
	else
		offer(client, find_bus(client, "lin"),
		      &(struct can_frame){ .can_id = CAN_RTR_FLAG | id }, true);
}

void verb_lin(struct client *client, char *rest)
{
	const char *action = text_next_word(&rest);

	if (!strcasecmp(action, "probe")) {
		probe(client, rest);
	} else if (!strcasecmp(action, "lock") && !*rest) {
		lock(client);
	} else if (!strcasecmp(action, "unlock") && !*rest) {
		lock_release(client);
		client_ok(client);
	} else {
		client_error(client, "usage", "use: lin lock, lin unlock or lin probe ID");
	}
}
