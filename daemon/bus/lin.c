#include "bus/lin.h"

#include <errno.h>
#include <string.h>

#include "bus/errframe.h"
#include "pcanlin/notation.h"

#define ID_MASTER_REQUEST 0x3C
#define ID_SLAVE_RESPONSE 0x3D

#define HEADER_BITS 34
#define BYTE_BITS   10

/* The module should report every poll's end. If it does not, this is how much longer we wait. */
#define REPORT_WAIT MS(250)

/* Each length with each checksum type, after a first poll with the settings as they are */
#define GUESSES (2 * PCANLIN_DATA_MAX)

static void configure(struct lin *lin, enum job_kind kind);

static struct queued *current(const struct lin *lin)
{
	return queue_at(&lin->bus.queue, 0);
}

static bool is_probe(const struct lin *lin)
{
	return current(lin)->waiter && current(lin)->waiter->probe;
}

/* The longest that LIN allows a frame to take: 1.4 times its bits. */
static int64_t frame_time(const struct lin *lin, unsigned int length)
{
	int64_t bits = HEADER_BITS + BYTE_BITS * (length + 1);

	return MS(1400) * bits / MAX(module_get(lin->bus.module, KEY(LIN_BITRATE)), 1000);
}

/* The longest that the module may take for one try at a poll. */
static int64_t poll_time(const struct lin *lin)
{
	const struct module *module = lin->bus.module;
	uint32_t timeout = MAX(module_get(module, KEY(LIN_TIMEOUT_LENGTH8)),
			       MAX(module_get(module, KEY(LIN_TIMEOUT_LENGTH4)),
				   module_get(module, KEY(LIN_TIMEOUT_LENGTH2))));

	return frame_time(lin, PCANLIN_DATA_MAX) + MS(timeout);
}

static void finish(struct lin *lin, const struct verdict *verdict, int64_t rest)
{
	lin->state = LIN_RESTING;
	timer_start(&lin->timer, rest);
	bus_finish(&lin->bus, verdict);
}

static void finish_as(struct lin *lin, enum fate fate, const char *reason, int64_t rest)
{
	struct verdict verdict = bus_account(&lin->bus, current(lin), fate, reason);

	finish(lin, &verdict, rest);
}

static void finish_poll(struct lin *lin)
{
	const struct poll_result *result = &lin->result;
	struct verdict verdict = { .answer = &result->answer, .enhanced = lin->guessed_enhanced };
	canid_t flag = errframe_poll_flag(result->error);
	int64_t rest = 0;

	if (result->error) {
		verdict = (struct verdict){
			.code = flag == LIN_POLL_NO_ANSWER ? "no-answer" :
				flag == LIN_POLL_CHECKSUM  ? "checksum" :
							     "framing",
			.text = pcanlin_lin_error_text(result->error),
		};
		if (!module_get(lin->bus.module, KEY(LIN_TERMINATION)))
			verdict.text =
				"no answer; polling needs master termination (set lin.termination master)";
	}
	/* The module may report each retry, and those reports must not hit the next poll. */
	if (result->error && flag == LIN_POLL_NO_ANSWER)
		rest = module_get(lin->bus.module, KEY(LIN_RETRIES)) * poll_time(lin);
	finish(lin, &verdict, rest);
}

/* From the shortest up: a guess that is too long is the one that takes a time-out. */
static void guess_again(struct lin *lin)
{
	struct lin_order *order = &lin->order;

	settings_put(&order->changes, FRAME_KEY(LENGTH, order->id), 1 + lin->guess / 2);
	settings_put(&order->changes, FRAME_KEY(CHECKSUM, order->id), lin->guess % 2);
	lin->guess++;
	configure(lin, JOB_BORROW);
}

static void continue_probe(struct lin *lin)
{
	enum pcanlin_lin_error error = lin->result.error;
	bool is_silent = error == PCANLIN_LIN_NO_ANSWER && !lin->guess;

	lin->guessed_enhanced = module_get(lin->bus.module, FRAME_KEY(CHECKSUM, lin->order.id));
	if (error && !is_silent && lin->guess < GUESSES) {
		/* The slave may still be sending the bytes that the last guess left out. */
		lin->state = LIN_GUESSING;
		timer_start(&lin->timer, frame_time(lin, PCANLIN_DATA_MAX));
	} else if (lin->guess) {
		if (error)
			lin->result.error = PCANLIN_LIN_CHECKSUM;
		lin->order.changes = (struct settings){ 0 };
		configure(lin, JOB_SET_BY_FRAME);
	} else {
		finish_poll(lin);
	}
}

static void end_poll(struct lin *lin)
{
	struct can_frame failure = {
		.can_id = CAN_EFF_FLAG | errframe_poll_flag(lin->result.error) | lin->order.id,
	};

	timer_stop(&lin->timer);
	if (is_probe(lin)) {
		continue_probe(lin);
		return;
	}
	if (lin->result.error)
		bus_deliver(&lin->bus, &failure);
	finish_poll(lin);
}

static void on_configured(struct job *job)
{
	struct lin *lin = container_of(job, struct lin, job);

	if (job->error == -ENOLINK || !module_is_up(lin->bus.module)) {
		finish_as(lin,
			  lin->order.action == LIN_STORE && !job->error ? FATE_SENT : FATE_LINK,
			  NULL, 0);
	} else if (job->error) {
		finish_as(lin, FATE_REFUSED, job->why.text, 0);
	} else if (lin->order.action == LIN_STORE) {
		bus_show_sent(&lin->bus, current(lin), false);
		finish_as(lin, FATE_SENT, NULL, 0);
	} else if (is_probe(lin) && job->kind != JOB_BORROW) {
		finish_poll(lin);
	} else {
		lin->state = LIN_READY;
		link_pump(&lin->bus.module->link);
	}
}

static void configure(struct lin *lin, enum job_kind kind)
{
	lin->state = LIN_CONFIGURING;
	lin->job =
		(struct job){ .kind = kind, .done = on_configured, .changes = &lin->order.changes };
	module_submit(lin->bus.module, &lin->job);
}

static void begin(struct lin *lin)
{
	static const struct verdict published = { .code = "published",
						  .text = "the module publishes this ID itself" };
	struct module *module = lin->bus.module;
	struct why why = { "" };
	enum fate fate;

	lin->bus.started++;
	lin->guess = 0;
	fate = sllin_order(module, &current(lin)->frame, &lin->order, &why);
	if (fate != FATE_SENT) {
		finish_as(lin, fate, why.text, 0);
	} else if (is_probe(lin) && module_get(module, FRAME_KEY(PUBLISH, lin->order.id))) {
		finish(lin, &published, 0);
	} else if (is_probe(lin) && !module_get(module, FRAME_KEY(LENGTH, lin->order.id))) {
		settings_put(&lin->order.changes, FRAME_KEY(LENGTH, lin->order.id), 1);
		configure(lin, JOB_BORROW);
	} else if (!settings_is_empty(&lin->order.changes) || !settings_is_empty(&module->lent)) {
		configure(lin, is_probe(lin) ? JOB_BORROW : JOB_SET_BY_FRAME);
	} else {
		lin->state = LIN_READY;
	}
}

static void advance(struct lin *lin)
{
	if (lin->state != LIN_IDLE || !lin->bus.queue.count)
		return;
	begin(lin);
	link_pump(&lin->bus.module->link);
}

static void on_timer(struct timer *timer)
{
	struct lin *lin = container_of(timer, struct lin, timer);
	struct link *link = &lin->bus.module->link;

	/* The report may be waiting in the port. */
	if (lin->state == LIN_POLLING && tty_poll(&link->tty) && lin->state != LIN_POLLING)
		return;
	if (lin->state == LIN_RESTING) {
		lin->state = LIN_IDLE;
		advance(lin);
	} else if (lin->state == LIN_GUESSING) {
		guess_again(lin);
	} else if (lin->state == LIN_POLLING) {
		lin->result = (struct poll_result){ .known = true, .error = PCANLIN_LIN_NO_ANSWER };
		end_poll(lin);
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
		message.length = current(lin)->frame.len;
		memcpy(message.data, current(lin)->frame.data, sizeof(message.data));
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

static void await_answer(struct lin *lin, enum fate fate)
{
	const struct module *module = lin->bus.module;
	int64_t tries = 1 + module_get(module, KEY(LIN_RETRIES));

	/* An error from before the acknowledgement is from before the poll. */
	if (fate == FATE_SENT && lin->result.error)
		lin->result.known = false;
	bus_account(&lin->bus, current(lin),
		    lin->result.known && !lin->result.error ? FATE_SENT : fate, NULL);
	lin->state = LIN_POLLING;
	if (lin->result.known)
		end_poll(lin);
	else
		timer_start(&lin->timer,
			    tries * poll_time(lin) + REPORT_WAIT + 2 * module->link.window.delay);
}

static void on_ended(struct link_source *source, const struct pcanlin_frame *reply)
{
	struct lin *lin = container_of(source, struct lin, bus.to_module);
	const struct module *module = lin->bus.module;
	struct why why;
	enum fate fate = bus_judge(reply, &why);
	bool is_poll = lin->order.action == LIN_POLL;

	if (fate != FATE_SENT && fate != FATE_UNCONFIRMED) {
		finish_as(lin, fate, why.text, 0);
		return;
	}
	if (!is_probe(lin))
		bus_show_sent(&lin->bus, current(lin), !is_poll);
	if (is_poll && module_is_up(module))
		await_answer(lin, fate);
	else if (is_poll)
		finish_as(lin, FATE_UNCONFIRMED, "the link went down", 0);
	else /* The frame began while its acknowledgement was on the line. */
		finish_as(lin, fate, NULL,
			  frame_time(lin, current(lin)->frame.len) -
				  tty_line_time(&module->link.tty, 4));
}

static void note_result(struct lin *lin, struct poll_result result)
{
	if ((lin->state != LIN_WRITING && lin->state != LIN_POLLING) ||
	    lin->order.action != LIN_POLL || (lin->result.known && !lin->result.error))
		return;
	lin->result = result;
	if (lin->state == LIN_POLLING)
		end_poll(lin);
}

static void take_error(struct lin *lin, enum pcanlin_lin_error error)
{
	struct can_frame frame = errframe_from_lin(error);
	struct bus *bus = &lin->bus;
	bool probing = bus->started && is_probe(lin);

	if (error == PCANLIN_LIN_WAKE_UP || error == PCANLIN_LIN_HEADER) {
		bus->counts[error == PCANLIN_LIN_HEADER ? COUNT_HEADERS : COUNT_WAKE_UPS]++;
		log_debug("%s: %s", bus->label, pcanlin_lin_error_text(error));
		return;
	}
	bus->counts[COUNT_ERRORS]++;
	bus->counts[COUNT_MODULE_OVERFLOWS] += error == PCANLIN_LIN_OVERFLOW;
	if (!probing)
		fault_log(&bus->faults[COUNT_ERRORS], "%s: %s", bus->label,
			  pcanlin_lin_error_text(error));
	bus_deliver(bus, &frame);
	note_result(lin, (struct poll_result){ .known = true, .error = error });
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
		note_result(lin, (struct poll_result){ .known = true, .answer = frame });
}

static void on_link_changed(struct module_bus *from_module)
{
	static const struct verdict lost = { .code = "link",
					     .text = "the link went down before the answer came" };
	struct lin *lin = container_of(from_module, struct lin, bus.from_module);

	/* The link ends a write, and the module a job. */
	bus_drop_waiting(&lin->bus, FATE_LINK);
	if (lin->state == LIN_READY)
		finish_as(lin, FATE_LINK, NULL, 0);
	else if (lin->state == LIN_POLLING || lin->state == LIN_GUESSING)
		finish(lin, &lost, 0);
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
	advance(container_of(bus, struct lin, bus));
}

int lin_open(struct lin *lin, struct module *module, const char *daemon_name, struct why *why)
{
	lin->bus = (struct bus){
		.kind = "lin",
		.admit = admit,
		.queued = on_queued,
		.from_module = { on_forwarded, on_link_changed, NULL },
		.to_module = { on_peek, on_sent, on_ended },
	};
	timer_init(&lin->timer, module->link.tty.base, on_timer);
	return bus_open(&lin->bus, module, daemon_name, why);
}
