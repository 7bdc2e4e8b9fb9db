#include "bus/lin/lin.h"

#include <errno.h>
#include <string.h>

#include "bus/errframe.h"
#include "bus/lin/poll.h"
#include "pcanlin/notation.h"

#define ID_MASTER_REQUEST 0x3C
#define ID_SLAVE_RESPONSE 0x3D

#define HEADER_BITS 34
#define BYTE_BITS   10

static const struct verdict link_lost = {
	.code = "link",
	.text = "the link went down before the answer came",
};

/* The longest that LIN allows a frame to take: 1.4 times its bits. */
int64_t lin_frame_time(const struct lin *lin, unsigned int length)
{
	int64_t bits = HEADER_BITS + BYTE_BITS * (length + 1);

	return MS(1400) * bits / MAX(module_get(lin->bus.module, KEY(LIN_BITRATE)), 1000);
}

void lin_enter(struct lin *lin, enum lin_state state)
{
	lin->state = state;
	lin->bus.to_module.expects_report = state == LIN_POLLING;
	link_pump(&lin->bus.module->link);
}

void lin_finish(struct lin *lin, const struct verdict *verdict, int64_t rest)
{
	timer_start(&lin->timer, rest);
	bus_finish(&lin->bus, verdict);
	lin_enter(lin, LIN_RESTING);
}

static void finish_as(struct lin *lin, enum fate fate, const char *reason, int64_t rest)
{
	struct verdict verdict = bus_account(&lin->bus, lin_current(lin), fate, reason);

	lin_finish(lin, &verdict, rest);
}

/* A set that ran while the job waited may have changed what the frame needs, or ruled it out. */
static bool on_prepare(struct job *job)
{
	struct lin *lin = container_of(job, struct lin, job);
	const struct module *module = lin->bus.module;

	if (!lin_is_probing(lin))
		lin->refusal =
			sllin_order(module, &lin_current(lin)->frame, &lin->order, &job->why);
	else if (job->kind == JOB_BORROW && module_get(module, KEY(LIN_MASTER)))
		lin->refusal = FATE_SCHEDULER;
	return lin->refusal == FATE_SENT;
}

static void on_configured(struct job *job)
{
	struct lin *lin = container_of(job, struct lin, job);

	if (!job->error && lin->order.action == LIN_STORE) {
		bus_show_sent(&lin->bus, lin_current(lin), false);
		finish_as(lin, FATE_SENT, NULL, 0);
	} else if (!module_is_up(lin->bus.module)) {
		finish_as(lin, FATE_LINK, NULL, 0);
	} else if (job->error) {
		finish_as(lin, job->error == -ECANCELED ? lin->refusal : FATE_REFUSED,
			  job->why.text, 0);
	} else if (lin_is_probing(lin) && job->kind != JOB_BORROW) {
		poll_finish(lin);
	} else {
		lin_enter(lin, LIN_READY);
	}
}

void lin_configure(struct lin *lin, enum job_kind kind)
{
	lin->refusal = FATE_SENT;
	lin->job = (struct job){
		.kind = kind,
		.prepare = on_prepare,
		.done = on_configured,
		.changes = &lin->order.changes,
	};
	lin_enter(lin, LIN_CONFIGURING);
	module_submit(lin->bus.module, &lin->job);
}

static void begin(struct lin *lin)
{
	struct module *module = lin->bus.module;
	struct why why = { "" };
	enum fate fate;

	lin->bus.started++;
	fate = sllin_order(module, &lin_current(lin)->frame, &lin->order, &why);
	if (fate != FATE_SENT)
		finish_as(lin, fate, why.text, 0);
	else if (lin_is_probing(lin))
		poll_begin_probe(lin);
	else if (!settings_is_empty(&lin->order.changes) || module_has_borrowed(module))
		lin_configure(lin, JOB_SET_BY_FRAME);
	else
		lin_enter(lin, LIN_READY);
}

static void on_timer(struct timer *timer)
{
	struct lin *lin = container_of(timer, struct lin, timer);

	if (lin->state == LIN_POLLING) {
		poll_time_out(lin);
	} else if (lin->state == LIN_GUESSING) {
		poll_guess_again(lin);
	} else {
		lin->state = LIN_IDLE;
		/* A probe that was cut short has not put its settings back. */
		module_return_borrowed(lin->bus.module);
		if (lin->bus.queue.count && lin->state == LIN_IDLE)
			begin(lin);
	}
}

static bool on_peek(struct link_source *source, struct request *request)
{
	struct lin *lin = container_of(source, struct lin, bus.to_module);
	struct pcanlin_lin message = { .id = lin->order.id,
				       .response = lin->order.action == LIN_POLL };

	if (lin->state != LIN_READY)
		return false;
	if (!message.response) {
		message.length = lin_current(lin)->frame.can_dlc;
		memcpy(message.data, lin_current(lin)->frame.data, sizeof(message.data));
	}
	return !pcanlin_lin_pack(&message, PCANLIN_REQUEST, &request->frame);
}

static void on_sent(struct link_source *source)
{
	struct lin *lin = container_of(source, struct lin, bus.to_module);

	lin->state = LIN_WRITING;
	lin->result.known = false;
	lin->sent_headers = true;
}

static void on_ended(struct link_source *source, const struct pcanlin_frame *reply)
{
	struct lin *lin = container_of(source, struct lin, bus.to_module);
	const struct module *module = lin->bus.module;
	const struct queued *entry = lin_current(lin);
	bool is_poll = lin->order.action == LIN_POLL;
	struct why why;
	enum fate fate = bus_judge(&lin->bus, reply, &why);

	if (fate != FATE_SENT && fate != FATE_UNCONFIRMED) {
		finish_as(lin, fate, why.text, 0);
		return;
	}
	if (!lin_is_probing(lin))
		bus_show_sent(&lin->bus, entry, !is_poll);
	if (!is_poll) {
		/* The frame began while its acknowledgement was on the line. */
		finish_as(lin, fate, why.text,
			  lin_frame_time(lin, entry->frame.can_dlc) -
				  tty_line_time(&module->link.tty, ACK_SIZE));
	} else if (module_is_up(module)) {
		/* An acknowledgement without a number is passed on only once it can be placed. */
		poll_acknowledged(lin, fate, reply && reply->sequence);
	} else {
		bus_account(&lin->bus, entry, fate, NULL);
		lin_finish(lin, &link_lost, 0);
	}
}

static void take_error(struct lin *lin, enum pcanlin_lin_error error)
{
	struct can_frame frame = errframe_from_lin(error);
	struct bus *bus = &lin->bus;

	if (error == PCANLIN_LIN_WAKE_UP || error == PCANLIN_LIN_HEADER) {
		bus->counts[error == PCANLIN_LIN_HEADER ? COUNT_HEADERS : COUNT_WAKE_UPS]++;
		log_debug("%s: %s", bus->label, pcanlin_lin_error_text(error));
		return;
	}
	bus->counts[COUNT_ERRORS]++;
	bus->counts[COUNT_MODULE_OVERFLOWS] += error == PCANLIN_LIN_OVERFLOW;
	if (!lin_is_probing(lin))
		fault_log(&bus->faults[COUNT_ERRORS], "%s: %s", bus->label,
			  pcanlin_lin_error_text(error));
	bus_deliver(bus, &frame);
	poll_hear(lin, (struct poll_result){ .known = true, .error = error });
}

static void on_forwarded(struct module_bus *from_module, const struct pcanlin_frame *forwarded)
{
	struct lin *lin = container_of(from_module, struct lin, bus.from_module);
	int error = pcanlin_lin_error_unpack(forwarded);
	struct pcanlin_lin message;
	struct can_frame frame;

	if (error >= 0)
		take_error(lin, error ? error : PCANLIN_LIN_NOT_AVAILABLE);
	if (pcanlin_lin_unpack(forwarded, &message))
		return;
	/* No data where some is due: that is a header alone, perhaps the module's own. */
	if (!message.length && module_get(lin->bus.module, FRAME_KEY(LENGTH, message.id))) {
		lin->bus.counts[COUNT_HEADERS]++;
		return;
	}
	frame = lin_to_socket(&message);
	lin->bus.counts[COUNT_RECEIVED]++;
	bus_deliver(&lin->bus, &frame);
	if (message.id == lin->order.id)
		poll_hear(lin, (struct poll_result){ .known = true, .answer = frame });
}

static void on_link_changed(struct module_bus *from_module)
{
	struct lin *lin = container_of(from_module, struct lin, bus.from_module);

	/* The link ends a write, and the module a job. */
	bus_drop_waiting(&lin->bus, FATE_LINK);
	if (lin->state == LIN_READY)
		finish_as(lin, FATE_LINK, NULL, 0);
	else if (lin->state == LIN_POLLING || lin->state == LIN_GUESSING)
		lin_finish(lin, &link_lost, 0);
	else if (lin->state == LIN_RESTING)
		timer_start(&lin->timer, 0);
}

static void on_carried_out(struct module_bus *from_module, uint8_t code)
{
	bus_drop_if_inactive(container_of(from_module, struct bus, from_module));
}

static enum fate admit(struct bus *bus, const struct queued *entry, struct why *why)
{
	canid_t id = entry->frame.can_id & PCANLIN_LIN_ID_MAX;
	enum fate fate = sllin_check(&entry->frame, why);

	if (fate == FATE_SENT && container_of(bus, struct lin, bus)->locked &&
	    (id == ID_MASTER_REQUEST || id == ID_SLAVE_RESPONSE) &&
	    !(entry->waiter && entry->waiter->holds_lock))
		return FATE_LOCKED;
	return fate;
}

static void on_queued(struct bus *bus)
{
	struct lin *lin = container_of(bus, struct lin, bus);

	if (lin->state == LIN_IDLE)
		begin(lin);
}

int lin_open(struct lin *lin, struct module *module, const char *daemon_name, struct why *why)
{
	lin->bus = (struct bus){
		.kind = "lin",
		.active_key = KEY(LIN_ACTIVE),
		.admit = admit,
		.queued = on_queued,
		.from_module = { on_forwarded, on_link_changed, on_carried_out },
		.to_module = { .peek = on_peek, .sent = on_sent, .ended = on_ended },
	};
	timer_init(&lin->timer, module->link.tty.base, on_timer);
	return bus_open(&lin->bus, module, daemon_name, why);
}
