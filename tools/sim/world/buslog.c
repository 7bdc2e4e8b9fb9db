#include "sim/world/buslog.h"

#include <inttypes.h>

#include "sim/world/clock.h"

void buslog_add(struct buslog *log, const struct buslog_entry *entry)
{
	log->entries[log->count++ % BUSLOG_SIZE] = *entry;
	if (log->added)
		log->added(log->owner, log->bus, entry);
}

static const char *sender(bool module)
{
	return module ? "module" : "node";
}

void buslog_print_entry(enum bus bus, const struct buslog_entry *entry, struct evbuffer *out)
{
	char text[FRAME_TEXT_SIZE];

	evbuffer_add_printf(out, "%s=%" PRIu64 ".%06" PRIu64 " %s %s", bus_names[bus],
			    entry->time / SECOND, entry->time % SECOND / MICROSECOND,
			    sender(entry->from_module), frame_format(&entry->frame, text));
	if (bus == BUS_LIN)
		evbuffer_add_printf(out, " %s %s",
				    entry->frame.remote ? "none" : checksum_names[entry->checksum],
				    sender(entry->module_is_master));
	evbuffer_add(out, "\n", 1);
}

void buslog_print(const struct buslog *log, struct evbuffer *out)
{
	uint64_t first = log->count - MIN(log->count, BUSLOG_SIZE);

	evbuffer_add_printf(out, "forgotten=%" PRIu64 "\n", first);
	for (uint64_t i = first; i < log->count; i++)
		buslog_print_entry(log->bus, &log->entries[i % BUSLOG_SIZE], out);
}
