/* A poll from its acknowledgement to its result, and the probe, which polls until it succeeds. */
#include "bus/lin/poll.h"

#include "bus/errframe.h"

/* The module should report every poll's end. If it does not, this is how much longer we wait. */
#define REPORT_WAIT MS(250)

/* Each length with each checksum type, after a first poll with the settings as they are */
#define GUESSES (2 * PCANLIN_DATA_MAX)

/* The longest that the module may take for one try at a poll. */
static int64_t poll_time(const struct lin *lin)
{
	const struct module *module = lin->bus.module;
	uint32_t timeout = MAX(module_get(module, KEY(LIN_TIMEOUT_LENGTH8)),
			       MAX(module_get(module, KEY(LIN_TIMEOUT_LENGTH4)),
				   module_get(module, KEY(LIN_TIMEOUT_LENGTH2))));

	return lin_frame_time(lin, PCANLIN_DATA_MAX) + MS(timeout);
}

/* The module may report each retry, and those reports must not hit the next poll. */
static int64_t time_for_a_retry(const struct lin *lin, enum pcanlin_lin_error error)
{
	if (errframe_poll_flag(error) != LIN_POLL_NO_ANSWER ||
	    !module_get(lin->bus.module, KEY(LIN_RETRIES)))
		return 0;
	return poll_time(lin) + lin->bus.module->link.window.delay;
}

/* After a wrong length, the slave may still be sending. */
static int64_t time_to_settle(const struct lin *lin, enum pcanlin_lin_error error)
{
	if (errframe_poll_flag(error) == LIN_POLL_NO_ANSWER)
		return time_for_a_retry(lin, error);
	return lin_frame_time(lin, PCANLIN_DATA_MAX);
}

static struct verdict failure(const struct lin *lin, enum pcanlin_lin_error error)
{
	struct verdict verdict = { .code = "framing", .text = pcanlin_lin_error_text(error) };

	if (errframe_poll_flag(error) == LIN_POLL_CHECKSUM)
		verdict.code = "checksum";
	if (errframe_poll_flag(error) != LIN_POLL_NO_ANSWER)
		return verdict;
	verdict.code = "no-answer";
	if (!module_get(lin->bus.module, KEY(LIN_TERMINATION)))
		verdict.text =
			"no answer; polling needs master termination (set lin.termination master)";
	return verdict;
}

void poll_finish(struct lin *lin)
{
	enum pcanlin_lin_error error = lin->result.error;
	struct verdict verdict = { .answer = &lin->result.answer,
				   .enhanced = lin->guessed_enhanced };

	if (error)
		verdict = failure(lin, error);
	lin_finish(lin, &verdict, error ? time_to_settle(lin, error) : 0);
}

void poll_begin_probe(struct lin *lin)
{
	static const struct verdict published = { .code = "published",
						  .text = "the module publishes this ID itself" };
	struct key length = FRAME_KEY(LENGTH, lin->order.id);

	lin->guess = 0;
	if (module_get(lin->bus.module, FRAME_KEY(PUBLISH, lin->order.id))) {
		lin_finish(lin, &published, 0);
		return;
	}
	if (!module_get(lin->bus.module, length))
		settings_put(&lin->order.changes, length, 1);
	lin_configure(lin, JOB_BORROW);
}

/* From the shortest up: a guess that is too long is the one that takes a time-out. */
void poll_guess_again(struct lin *lin)
{
	struct lin_order *order = &lin->order;

	settings_put(&order->changes, FRAME_KEY(LENGTH, order->id), 1 + lin->guess / 2);
	settings_put(&order->changes, FRAME_KEY(CHECKSUM, order->id), lin->guess % 2);
	lin->guess++;
	lin_configure(lin, JOB_BORROW);
}

static void continue_probe(struct lin *lin)
{
	enum pcanlin_lin_error error = lin->result.error;
	bool is_silent = error == PCANLIN_LIN_NO_ANSWER && !lin->guess;

	lin->guessed_enhanced = module_get(lin->bus.module, FRAME_KEY(CHECKSUM, lin->order.id));
	if (error && !is_silent && lin->guess < GUESSES) {
		lin_enter(lin, LIN_GUESSING);
		timer_start(&lin->timer, time_to_settle(lin, error));
		return;
	}
	if (error && !is_silent)
		lin->result.error = PCANLIN_LIN_CHECKSUM;
	/* Setting nothing puts back what was borrowed. */
	lin->order.changes = (struct settings){ 0 };
	lin_configure(lin, JOB_SET_BY_FRAME);
}

static void end_poll(struct lin *lin)
{
	struct can_frame failed = {
		.can_id = CAN_EFF_FLAG | errframe_poll_flag(lin->result.error) | lin->order.id,
	};

	timer_stop(&lin->timer);
	if (lin_is_probing(lin)) {
		continue_probe(lin);
		return;
	}
	if (lin->result.error)
		bus_deliver(&lin->bus, &failed);
	poll_finish(lin);
}

void poll_acknowledged(struct lin *lin, enum fate fate, bool in_order)
{
	const struct module *module = lin->bus.module;
	int64_t tries = 1 + module_get(module, KEY(LIN_RETRIES));
	int64_t wait = tries * poll_time(lin) + REPORT_WAIT + 2 * module->link.window.delay;
	bool is_answered = lin->result.known && !lin->result.error;

	bus_account(&lin->bus, lin_current(lin), is_answered ? FATE_SENT : fate, NULL);
	lin_enter(lin, LIN_POLLING);
	/* An error that came first is likely from before the poll. It counts if no other follows.
	 */
	if (is_answered || (lin->result.known && !in_order)) {
		end_poll(lin);
		return;
	}
	lin->give_up_at = monotonic_us() + wait + LINK_CROWDED_WAIT;
	timer_start(&lin->timer, wait);
}

void poll_hear(struct lin *lin, struct poll_result result)
{
	if (lin->order.action != LIN_POLL)
		return;
	if (lin->state == LIN_RESTING && time_for_a_retry(lin, result.error))
		timer_start(&lin->timer, time_for_a_retry(lin, result.error));
	if ((lin->state != LIN_WRITING && lin->state != LIN_POLLING) ||
	    (lin->result.known && !lin->result.error))
		return;
	lin->result = result;
	if (lin->state == LIN_POLLING)
		end_poll(lin);
}

void poll_time_out(struct lin *lin)
{
	struct link *link = &lin->bus.module->link;

	/* The report may be waiting in the port, or behind other frames. */
	if (tty_poll(&link->tty) && lin->state != LIN_POLLING)
		return;
	if (link_is_crowded(link) && monotonic_us() < lin->give_up_at) {
		timer_start(&lin->timer, REPORT_WAIT);
		return;
	}
	if (!lin->result.known)
		lin->result = (struct poll_result){ .known = true, .error = PCANLIN_LIN_NO_ANSWER };
	end_poll(lin);
}
