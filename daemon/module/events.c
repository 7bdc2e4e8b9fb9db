/* What the module does about the link's news: counts it, logs it, and hands it on. */
#include <errno.h>
#include <string.h>

#include "module/steps.h"

static struct module *module_of(struct link *link)
{
	return container_of(link, struct module, link);
}

/* At a rate that the module was never found at, whatever comes is noise. */
static bool is_found(const struct module *module)
{
	if (module->state == MODULE_SEARCHING)
		return module->search.was_found &&
		       module->link.tty.baud == module->search.first_baud;
	return module->state != MODULE_STOPPED;
}

static void count(struct module *module, enum serial_event event, const char *text)
{
	if (!module_is_up(module))
		return;
	module->events[event]++;
	fault_log(&module->faults[event], "%s", text);
}

static void on_forwarded(struct link *link, const struct pcanlin_frame *frame)
{
	struct module *module = module_of(link);
	struct module_bus *bus = module->buses[frame->source];

	if (!bus)
		count(module, SERIAL_UNKNOWN_MESSAGES,
		      "the module sent an undocumented message (pcanlinctl trace shows it)");
	else if (is_found(module))
		bus->forwarded(bus, frame);
}

static void on_damaged(struct link *link, const uint8_t *bytes, size_t size, bool starts_frame)
{
	struct module *module = module_of(link);

	if (module->state == MODULE_STARTING || module_is_up(module))
		health_watch_for_banner(module, bytes, size);
	/* So far, this is the start of a banner. */
	if (module->health.banner_matched >= MAX(size, 2))
		return;
	if (module_is_up(module))
		module->events[SERIAL_DAMAGED_BYTES] += size;
	if (starts_frame)
		count(module, SERIAL_DAMAGED,
		      "damaged bytes from the module: a frame may be lost (check the serial cable)");
}

static void on_stray_reply(struct link *link)
{
	count(module_of(link), SERIAL_STRAY_REPLIES, "a reply from the module fits no request");
}

static void on_reply_lost(struct link *link)
{
	struct module *module = module_of(link);

	count(module, SERIAL_LOST_REPLIES, "a reply from the module was lost");
	module->health.suspicious = true;
	health_probe(module);
}

static void on_overrun(struct link *link)
{
	count(module_of(link), SERIAL_OVERRUNS,
	      "the module's input buffer overran: sending one command at a time for now");
}

static void on_silent(struct link *link)
{
	module_lose(module_of(link), MODULE_SEARCHING,
		    "the module has stopped answering (check its power and the cable)");
}

static void on_hung_up(struct link *link, int error)
{
	struct module *module = module_of(link);
	struct why why;

	why_set(&why, 0, "lost %s: %s", module->wanted.text[KEY_BRIDGE_DEVICE],
		error == -EPIPE ? "the port hung up, as when its adapter is unplugged" :
				  strerror(-error));
	module_lose(module, MODULE_NO_PORT, why.text);
}

const struct link_ops module_link_ops = {
	.forwarded = on_forwarded,
	.damaged = on_damaged,
	.stray_reply = on_stray_reply,
	.reply_lost = on_reply_lost,
	.overrun = on_overrun,
	.silent = on_silent,
	.hung_up = on_hung_up,
};
