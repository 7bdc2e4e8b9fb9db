#include "bus/bus.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "pcanlin/command.h"
#include "pcanlin/notation.h"

#define DROPPED "dropped."

const struct bus_counter bus_counters[BUS_COUNTERS] = {
	[FATE_SENT] = { .name = "sent" },
	[FATE_UNCONFIRMED] = { .name = "unconfirmed",
			       .reason =
				       "its acknowledgement was lost, so it may or may not have been sent" },
	[FATE_LINK] = { .name = DROPPED "link", .reason = "the link to the module is down" },
	[FATE_QUEUE] = { .name = DROPPED "queue",
			 .reason = "the queue is full (send more slowly, or raise bridge.queue)" },
	[FATE_SOCKET] = { .name = DROPPED "socket",
			  .reason = "the socket's buffer was full (send more slowly)" },
	[FATE_FD] = { .name = DROPPED "fd", .reason = "the module has no CAN FD" },
	[FATE_INVALID] = { .name = DROPPED "invalid", .reason = "an error frame cannot be sent" },
	[FATE_INACTIVE] = { .name = DROPPED "inactive",
			    .reason = "the interface was switched off" },
	[FATE_OVERRUN] = { .name = DROPPED "overrun" },
	[FATE_DAMAGED] = { .name = DROPPED "checksum" },
	[FATE_REFUSED] = { .name = DROPPED "refused" },
	[FATE_BUS_OFF] = { .name = DROPPED "bus-off",
			   .only = "can",
			   .reason = "the CAN controller is bus-off" },
	[FATE_LENGTH] = { .name = DROPPED "length", .only = "lin" },
	[FATE_SCHEDULER] = { .name = DROPPED "scheduler",
			     .only = "lin",
			     .reason = "a schedule is set (lin schedule off stops it)" },
	[FATE_LOCKED] = { .name = DROPPED "locked",
			  .only = "lin",
			  .reason = "another client's diagnostic transfer is under way" },
	[COUNT_RECEIVED] = { .name = "received" },
	[COUNT_UNDELIVERED] = { .name = "undelivered" },
	[COUNT_ERRORS] = { .name = "errors" },
	[COUNT_INTERFACE_LOSSES] = { .name = "interface-losses" },
	[COUNT_MODULE_OVERFLOWS] = { .name = "module-overflows" },
	[COUNT_WAKE_UPS] = { .name = "wake-ups", .only = "lin" },
	[COUNT_HEADERS] = { .name = "headers", .only = "lin" },
	[COUNT_NOT_AVAILABLE] = { .name = "not-available", .only = "lin" },
	[COUNT_SLOTS] = { .name = "slots", .only = "lin" },
	[COUNT_LATE_SLOTS] = { .name = "slots.late", .only = "lin" },
	[COUNT_UNKNOWN_SLOTS] = { .name = "slots.unknown", .only = "lin" },
	[COUNT_COLLISIONS] = { .name = "collisions", .only = "lin" },
};

struct verdict bus_account(struct bus *bus, const struct queued *entry, enum fate fate,
			   const char *reason)
{
	const char *name = bus_counters[fate].name;
	struct verdict verdict = { 0 };
	char text[NOTATION_SIZE];

	if (fate != FATE_SENT) {
		verdict.code = fate == FATE_UNCONFIRMED ? name : name + strlen(DROPPED);
		verdict.text = reason && *reason ? reason : bus_counters[fate].reason;
	}
	/* A probe's polls are the daemon's own, and no frames that were offered. */
	if (entry->waiter && entry->waiter->probe)
		return verdict;

	bus->counts[fate]++;
	if (fate != FATE_SENT)
		fault_log(&bus->faults[fate], "%s: %s %s: %s", bus->label,
			  fate == FATE_UNCONFIRMED ? "unconfirmed" : "dropped",
			  notation_format(&entry->frame, text), verdict.text);
	return verdict;
}

static void drop(struct bus *bus, const struct queued *entry, enum fate fate, const char *reason)
{
	struct verdict verdict = bus_account(bus, entry, fate, reason);

	if (entry->waiter)
		entry->waiter->done(entry->waiter, &verdict);
}

void bus_finish(struct bus *bus, const struct verdict *verdict)
{
	struct queued entry = queue_pop(&bus->queue);

	bus->started--;
	if (entry.waiter)
		entry.waiter->done(entry.waiter, verdict);
}

void bus_drop_waiting(struct bus *bus, enum fate fate)
{
	for (size_t i = bus->started; i < bus->queue.count; i++)
		drop(bus, queue_at(&bus->queue, i), fate, NULL);
	bus->queue.count = bus->started;
}

static bool is_active(const struct bus *bus)
{
	return module_get(bus->module, bus->active_key);
}

void bus_drop_if_inactive(struct bus *bus)
{
	if (!is_active(bus))
		bus_drop_waiting(bus, FATE_INACTIVE);
}

static enum fate admit(struct bus *bus, const struct queued *entry, struct why *why)
{
	if (entry->frame.can_id & CAN_ERR_FLAG)
		return FATE_INVALID;
	if (!module_is_up(bus->module))
		return why_set(why, FATE_LINK, "the link is down: %s", bus->module->reason.text);
	if (!is_active(bus))
		return why_set(why, FATE_INACTIVE, "%s.active is off", bus->kind);
	return bus->admit(bus, entry, why);
}

void bus_offer(struct bus *bus, const struct can_frame *frame, struct waiter *waiter)
{
	size_t limit = settings_get(module_wanted(bus->module), KEY(BRIDGE_QUEUE));
	struct queued entry = { *frame, waiter };
	struct why why;
	enum fate fate;

	why.text[0] = '\0';
	fate = admit(bus, &entry, &why);
	if (fate == FATE_SENT && bus->queue.count - bus->started >= limit)
		fate = FATE_QUEUE;
	if (fate == FATE_SENT && queue_push(&bus->queue, entry, limit + PCANLIN_SEQUENCE_MAX))
		fate = FATE_QUEUE;
	if (fate == FATE_SENT)
		bus->queued(bus);
	else
		drop(bus, &entry, fate, why.text);
}

enum fate bus_judge(const struct bus *bus, const struct pcanlin_frame *reply, struct why *why)
{
	static const enum fate fates[] = {
		[PCANLIN_BAD_CHECKSUM] = FATE_DAMAGED,
		[PCANLIN_OVERRUN] = FATE_OVERRUN,
	};
	enum pcanlin_result result;

	why->text[0] = '\0';
	if (!reply)
		return FATE_UNCONFIRMED;
	result = command_result(reply);
	if (result == PCANLIN_OK && !is_active(bus))
		return why_set(why, FATE_UNCONFIRMED, "the module took it, but %s.active was off",
			       bus->kind);
	if (result == PCANLIN_OK)
		return FATE_SENT;
	return why_set(why, result < ARRAY_SIZE(fates) ? fates[result] : FATE_REFUSED,
		       "the module refused it: %s (code %02X)", pcanlin_result_text(result),
		       result);
}

static void observe(struct bus *bus, const struct can_frame *frame, bool sent)
{
	if (bus->observer)
		bus->observer->passed(bus->observer, bus, frame, sent);
}

void bus_announce(struct bus *bus, const char *format, ...)
{
	char text[256];
	va_list arguments;

	if (!bus->observer)
		return;
	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	bus->observer->event(bus->observer, bus, text);
}

void bus_deliver(struct bus *bus, const struct can_frame *frame)
{
	int error = iface_write(&bus->iface, frame);

	if (error) {
		bus->counts[COUNT_UNDELIVERED]++;
		fault_log(&bus->faults[COUNT_UNDELIVERED],
			  "%s: cannot deliver a received frame: %s", bus->label, strerror(-error));
	}
	observe(bus, frame, false);
}

void bus_show_sent(struct bus *bus, const struct queued *entry, bool echo)
{
	/* A frame from the interface has been seen there already. */
	if (echo && entry->waiter)
		iface_write(&bus->iface, &entry->frame);
	observe(bus, &entry->frame, true);
}

void bus_show_own(struct bus *bus, const struct can_frame *frame)
{
	iface_write(&bus->iface, frame);
	observe(bus, frame, true);
}

static struct bus *bus_of(struct iface *iface)
{
	return container_of(iface, struct bus, iface);
}

static void on_offered(struct iface *iface, const struct can_frame *frame)
{
	bus_offer(bus_of(iface), frame, NULL);
}

static void drop_unseen(struct bus *bus, enum fate fate, uint32_t frames)
{
	bus->counts[fate] += frames;
	fault_log(&bus->faults[fate], "%s: dropped %u frame%s: %s", bus->label, frames,
		  frames == 1 ? "" : "s", bus_counters[fate].reason);
}

static void on_offered_fd(struct iface *iface)
{
	drop_unseen(bus_of(iface), FATE_FD, 1);
}

static void on_overflowed(struct iface *iface, uint32_t frames)
{
	drop_unseen(bus_of(iface), FATE_SOCKET, frames);
}

static void on_lost(struct iface *iface)
{
	struct bus *bus = bus_of(iface);

	bus->counts[COUNT_INTERFACE_LOSSES]++;
	fault_log(&bus->faults[COUNT_INTERFACE_LOSSES],
		  "%s is %s: nothing is bridged until it is back", bus->label, iface->trouble);
}

int bus_open(struct bus *bus, struct module *module, const char *daemon_name, struct why *why)
{
	bool is_can = !strcmp(bus->kind, "can");
	const char *name = module_wanted(module)->text[is_can ? KEY_BRIDGE_CAN : KEY_BRIDGE_LIN];
	struct event_base *base = module->link.tty.base;
	int error;

	bus->iface = (struct iface){
		.base = base,
		.offered = on_offered,
		.offered_fd = on_offered_fd,
		.overflowed = on_overflowed,
		.lost = on_lost,
	};
	error = iface_open(&bus->iface, name, why);
	if (error)
		return error;

	if (*bus->iface.name)
		snprintf(bus->label, sizeof(bus->label), "%s", name);
	else
		snprintf(bus->label, sizeof(bus->label), "%s-%s", daemon_name, bus->kind);
	for (size_t i = 0; i < BUS_COUNTERS; i++)
		fault_init(&bus->faults[i], base);
	bus->module = module;
	module_attach(module, is_can ? PCANLIN_SOURCE_CAN : PCANLIN_SOURCE_LIN, &bus->from_module,
		      &bus->to_module);
	return 0;
}

void bus_close(struct bus *bus)
{
	if (!bus->module)
		return;
	iface_close(&bus->iface);
	queue_free(&bus->queue);
	for (size_t i = 0; i < BUS_COUNTERS; i++)
		fault_finish(&bus->faults[i]);
}
