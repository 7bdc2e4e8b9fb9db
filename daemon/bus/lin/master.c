#include "bus/lin/master.h"

#include <errno.h>

#include "bus/lin/facts.h"

/* The bytes of a request on the serial line, apart from a frame's data */
#define REQUEST_SIZE 5

/*
 * Another request may hold a header up for this long. Without it, much of the line would stay
 * empty ahead of each slot.
 */
#define OVERLAP (MS(3) / 2)

/* Waking up again for less would make the header later than it is now early. */
#define EARLY_MAX 50

/* For the module to stop or start its scheduler. A flash may be ahead of that. */
#define SWITCH_WAIT SECONDS(5)

#define NEVER INT64_MAX

static struct module *module_of(const struct master *master)
{
	return master->bus->module;
}

static int64_t line_time(const struct master *master, size_t data_bytes)
{
	return tty_line_time(&module_of(master)->link.tty, REQUEST_SIZE + data_bytes);
}

static bool module_runs(const struct master *master)
{
	return module_is_up(module_of(master)) && module_get(module_of(master), KEY(LIN_MASTER));
}

void master_review(struct master *master)
{
	timer_expire(&master->timer);
}

static void hold(struct master *master, bool holds)
{
	if (holds == master->holds)
		return;
	master->holds = holds;
	module_hold_scheduler(module_of(master), holds);
}

static void enter(struct master *master, enum master_state state)
{
	master->state = state;
	master->may_send = false;
	master->give_up_at = monotonic_us() + SWITCH_WAIT;
	if (state != MASTER_STOPPING)
		master->stop.at = 0;
	if (!master_daemon_runs(master))
		scheduler_stop(&master->slots.scheduler);
}

void master_begin_errand(struct master *master, struct errand *errand)
{
	errand_add(&master->errands, errand);
	master_review(master);
}

void master_end_errand(struct master *master, struct errand *errand)
{
	errand_remove(errand);
	master_review(master);
}

/* What is to run */

const struct ldf_schedule *master_running(const struct master *master)
{
	if (master_daemon_runs(master))
		return master->slots.scheduler.main.table;
	if (!module_is_up(module_of(master)) || !module_get(module_of(master), KEY(LIN_ACTIVE)))
		return NULL;
	return master->asleep ? NULL : master->table;
}

static const struct ldf_schedule *table_to_run(const struct master *master)
{
	const struct errand *once = errands_next_table(&master->errands);

	if (once)
		return once->table;
	return master->asleep ? NULL : master->table;
}

static bool has_slot(const struct ldf_schedule *table, enum ldf_frame_kind kind, int id)
{
	for (size_t i = 0; table && i < table->slot_count; i++) {
		const struct ldf_slot *slot = &table->slots[i];

		if (slot->kind == LDF_SLOT_FRAME && slot->frame->kind == kind &&
		    slot->frame->id == id)
			return true;
	}
	return false;
}

static bool needs_scheduler(const struct master *master)
{
	return master->by_daemon || master->asleep || !list_is_empty(&master->errands);
}

static void start(struct master *master, size_t index, int64_t at)
{
	struct errand *once = errands_next_table(&master->errands);

	if (once)
		once->has_begun = true;
	master->slots.scheduler.bitrate = facts_bitrate(module_of(master));
	scheduler_start(&master->slots.scheduler, table_to_run(master), index, at);
	master->paused_in = 0;
	master->may_send = false;
}

static void restart(struct master *master)
{
	const struct ldf_schedule *table = table_to_run(master);

	if (master_daemon_runs(master) && table)
		start(master, 0, scheduler_due(&master->slots.scheduler));
	else if (master_daemon_runs(master))
		enter(master, MASTER_FREE);
	master->stop.next = 0;
	if (table && table->name)
		bus_announce(master->bus, "table %s", table->name);
	else
		bus_announce(master->bus, "table");
	master_review(master);
}

static void cancel_tables(struct master *master)
{
	errands_cancel_tables(&master->errands, -ECANCELED,
			      "another table was chosen before this one was through");
}

void master_interrupt(struct master *master)
{
	if (!master->asleep && !errands_next_table(&master->errands))
		return;
	master->asleep = false;
	cancel_tables(master);
	restart(master);
}

void master_follow(struct master *master, const struct ldf_schedule *table, bool by_daemon)
{
	const struct module *module = module_of(master);
	bool is_new_list =
		module_is_up(module) && phase_set_list(&master->phase, module_known(module));

	if (table && !table->slot_count)
		table = NULL;
	master->by_daemon = by_daemon;
	master->single.scheduled = table;
	master->single.requests_are_stored =
		has_slot(table, LDF_FRAME_UNCONDITIONAL, LDF_ID_MASTER_REQUEST);
	if (table != master->table || (table == &master->phase.table && is_new_list)) {
		master->table = table;
		master->asleep = false;
		cancel_tables(master);
		restart(master);
	}
	/* A bring-up may be about to start the module's scheduler. */
	if (!module_is_up(module))
		hold(master, needs_scheduler(master));
	master_review(master);
}

void master_clear(struct master *master, bool by_daemon)
{
	cancel_tables(master);
	master_follow(master, NULL, by_daemon);
	if (master_daemon_runs(master) || master->state == MASTER_STOPPING)
		enter(master, MASTER_FREE);
	hold(master, needs_scheduler(master));
}

void master_wake(struct master *master)
{
	if (!master->asleep)
		return;
	master->asleep = false;
	if (!errands_next_table(&master->errands))
		restart(master);
}

void master_sleep(struct master *master)
{
	if (!table_to_run(master))
		return;
	master->asleep = master->table;
	errands_cancel_tables(&master->errands, -ECANCELED,
			      "the bus was sent to sleep before the table was through");
	restart(master);
}

/* The states. Each returns when it wants to be looked at again, or 0 if it has entered another. */

static int64_t while_free(struct master *master, int64_t now)
{
	hold(master, needs_scheduler(master));
	errands_answer_waiting(&master->errands, 0, NULL);
	if (!module_get(module_of(master), KEY(LIN_ACTIVE))) {
		errands_cancel_tables(&master->errands, -ECANCELED, "lin.active is off");
	} else if (master->holds && table_to_run(master)) {
		/* A single frame may still be on the bus. */
		enter(master, MASTER_PAUSING);
		start(master, 0, now);
		master->pause_is_used = true;
		return 0;
	}
	return NEVER;
}

static int64_t while_watching(struct master *master, int64_t now)
{
	int64_t lead = line_time(master, 0);
	bool in_last = !needs_scheduler(master) &&
		       scheduler_cycle_us(&master->phase.table) <= MASTER_WAIT_MAX;

	if (!needs_scheduler(master) && !single_is_ready(&master->single)) {
		master->stop.at = 0;
		hold(master, false);
		return NEVER;
	}
	/* It runs although it is held, as during a flash. */
	if (master->holds)
		master->stop = (struct phase_stop){ .at = now, .next_at = now };
	if (!master->stop.at)
		master->stop = phase_find_stop(&master->phase, now + lead, in_last);
	if (now < master->stop.at - lead)
		return master->stop.at - lead;
	enter(master, MASTER_STOPPING);
	hold(master, true);
	return 0;
}

/* When the bus is free at the latest, should the module have stopped in another slot. */
static int64_t last_frame_end(const struct master *master, int64_t now)
{
	unsigned int length = 0;

	for (size_t i = 0; i < master->phase.table.slot_count; i++)
		length = MAX(length, master->phase.frames[i].length);
	return now - module_of(master)->link.window.delay +
	       facts_frame_time(module_of(master), length);
}

static int64_t while_stopping(struct master *master, int64_t now)
{
	static const char reason[] = "the module does not stop its scheduler";
	const struct ldf_schedule *table = table_to_run(master);
	struct phase_stop stop = master->stop;

	if (module_runs(master) && now < master->give_up_at)
		return master->give_up_at;
	if (module_runs(master)) {
		enter(master, MASTER_WATCHING);
		hold(master, false);
		errands_cancel_tables(&master->errands, -EBUSY, reason);
		errands_answer_waiting(&master->errands, -EBUSY, reason);
		if (single_is_ready(&master->single))
			single_refuse(&master->single, FATE_SCHEDULER, reason);
		return 0;
	}
	if (!table) {
		enter(master, MASTER_FREE);
		return 0;
	}
	if (table != master->table || table->slot_count != master->phase.table.slot_count)
		stop.next = 0;
	enter(master, MASTER_RUNNING);
	start(master, stop.next, MAX(stop.next_at, last_frame_end(master, now)));
	/* The report of the module's last slot is none of the daemon's. */
	master->slots.ledger.spent = true;
	return 0;
}

/* Until when the single frame waits for the end of the cycle */
static int64_t deadline(const struct master *master)
{
	if (!single_is_ready(&master->single) ||
	    scheduler_cycle_us(master->slots.scheduler.main.table) <= MASTER_WAIT_MAX)
		return NEVER;
	if (master->ready_at - master->paused_at < MASTER_WAIT_MAX)
		return master->paused_at + MASTER_WAIT_MAX;
	return master->ready_at + MASTER_WAIT_MAX;
}

/* One frame goes between two cycles. A request has the table's own slot, if there is one. */
static bool owes_pause(const struct master *master, int64_t now)
{
	const struct scheduler *scheduler = &master->slots.scheduler;

	if (!single_is_ready(&master->single))
		return false;
	if (now >= deadline(master))
		return true;
	if (single_has_request(&master->single) &&
	    has_slot(scheduler->main.table, LDF_FRAME_DIAGNOSTIC, LDF_ID_MASTER_REQUEST))
		return false;
	return scheduler_is_between_cycles(scheduler) && master->paused_in <= scheduler->cycles;
}

/* Whoever holds the lock is likely to send more. */
static bool may_return(const struct master *master)
{
	return scheduler_is_between_cycles(&master->slots.scheduler) && !needs_scheduler(master) &&
	       !master->single.locked && !master->bus->queue.count;
}

static int64_t hand_back(struct master *master, int64_t now)
{
	int64_t at = scheduler_due(&master->slots.scheduler) - line_time(master, 0);

	if (now < at)
		return at;
	enter(master, MASTER_RETURNING);
	hold(master, false);
	return 0;
}

static int64_t end_errand_table(struct master *master, struct errand *once, int64_t now)
{
	int64_t at = scheduler_due(&master->slots.scheduler) - line_time(master, PCANLIN_DATA_MAX);

	if (now < at)
		return at;
	master_end_errand(master, once);
	restart(master);
	once->done(once, 0, NULL);
	return 0;
}

static struct turn next_turn(struct master *master)
{
	master->slots.scheduler.has_request = single_has_request(&master->single);
	/* A table that runs once would never make up for the commands that it left out. */
	master->slots.scheduler.in_transfer =
		single_is_in_transfer(&master->single) && !errands_next_table(&master->errands);
	return scheduler_peek(&master->slots.scheduler);
}

/* A header starts when the last byte of its request has arrived. */
static int64_t time_for_request(struct master *master, const struct turn *turn)
{
	if (turn->kind == TURN_IDLE || turn->kind == TURN_REQUEST)
		return line_time(master, PCANLIN_DATA_MAX);
	return line_time(master, slots_frame(&master->slots).can_dlc);
}

static int64_t while_running(struct master *master, int64_t now)
{
	struct scheduler *scheduler = &master->slots.scheduler;
	struct errand *once = errands_next_table(&master->errands);
	struct turn turn;
	int64_t at;

	master->may_send = false;
	errands_answer_waiting(&master->errands, 0, NULL);
	if (master->state != MASTER_RUNNING)
		return 0;
	if (once && !once->has_begun)
		restart(master);
	if (once && scheduler->cycles && scheduler_is_between_cycles(scheduler))
		return end_errand_table(master, once, now);
	if (owes_pause(master, now)) {
		enter(master, MASTER_PAUSING);
		master->pause_is_used = false;
		return 0;
	}
	if (may_return(master))
		return hand_back(master, now);

	scheduler->bitrate = facts_bitrate(module_of(master));
	scheduler_catch_up(scheduler, now);
	turn = next_turn(master);
	at = scheduler_due(scheduler) - time_for_request(master, &turn);
	if (now < at - EARLY_MAX)
		return MIN(at, deadline(master));
	if (turn.kind == TURN_IDLE) {
		slots_take(&master->slots, NULL);
		return 0;
	}
	master->may_send = true;
	return now + SCHEDULER_BEHIND_MAX_US;
}

static int64_t while_pausing(struct master *master, int64_t now)
{
	struct scheduler *scheduler = &master->slots.scheduler;
	int64_t at = ledger_quiet_at(&master->slots.ledger);

	if (single_is_on_bus(&master->single))
		return NEVER;
	if (master->pause_is_used || !single_is_ready(&master->single)) {
		scheduler_postpone(scheduler, now + line_time(master, PCANLIN_DATA_MAX));
		enter(master, MASTER_RUNNING);
		return 0;
	}
	at = MAX(at, MIN(scheduler_due(scheduler), deadline(master))) - line_time(master, 0);
	master->may_send = now >= at;
	return master->may_send ? NEVER : at;
}

static int64_t while_returning(struct master *master, int64_t now)
{
	if (master->table && now < master->give_up_at)
		return master->give_up_at;
	enter(master, MASTER_FREE);
	return 0;
}

/* Whatever the state, it is the module that decides whether its scheduler runs. */
static void follow_module(struct master *master, int64_t now)
{
	const struct module *module = module_of(master);
	bool is_watching = master->state == MASTER_WATCHING || master->state == MASTER_STOPPING;

	if (module_runs(master) && !is_watching) {
		if (master_daemon_runs(master))
			errands_cancel_tables(&master->errands, -ECANCELED,
					      "the module's scheduler has cut in");
		enter(master, MASTER_WATCHING);
		master->phase.cycle_at = now - module->link.window.delay;
	} else if ((!module_runs(master) && master->state == MASTER_WATCHING) ||
		   (master_daemon_runs(master) && !module_get(module, KEY(LIN_ACTIVE)))) {
		enter(master, MASTER_FREE);
	}
}

static void reserve_line(struct master *master)
{
	const struct scheduler *scheduler = &master->slots.scheduler;
	struct link *link = &module_of(master)->link;
	const struct ldf_schedule *table = scheduler->main.table;
	struct turn turn;
	int64_t slot;

	if (master->state != MASTER_RUNNING) {
		link_reserve(link, NULL, 0, 0);
		return;
	}
	turn = next_turn(master);
	slot = scheduler_slot_us(&table->slots[scheduler->main.index]);
	link_reserve(link, &master->bus->to_module,
		     scheduler->next_at - time_for_request(master, &turn) + OVERLAP,
		     1 + link->window.round_trip / slot);
}

static void on_timer(struct timer *timer)
{
	static int64_t (*const states[])(struct master * master, int64_t now) = {
		[MASTER_FREE] = while_free,	    [MASTER_WATCHING] = while_watching,
		[MASTER_STOPPING] = while_stopping, [MASTER_RUNNING] = while_running,
		[MASTER_PAUSING] = while_pausing,   [MASTER_RETURNING] = while_returning,
	};
	struct master *master = container_of(timer, struct master, timer);
	int64_t now = monotonic_us(), expiry = slots_expire(&master->slots, now), next = 0;

	if (!module_is_up(module_of(master)))
		return;
	while (!next) {
		follow_module(master, now);
		next = states[master->state](master, now);
	}
	next = MIN(next, expiry);
	if (next != NEVER)
		timer_start_at(timer, next);
	reserve_line(master);
	link_pump(&module_of(master)->link);
}

/* Sending */

enum clearance master_clearance(struct master *master)
{
	bool is_ready = single_is_ready(&master->single);

	if (module_runs(master) || (master->state != MASTER_FREE && !master->may_send))
		return CLEAR_FOR_NOTHING;
	if (master->state != MASTER_RUNNING)
		return is_ready ? CLEAR_FOR_SINGLE : CLEAR_FOR_NOTHING;
	switch (next_turn(master).kind) {
	case TURN_IDLE:
		return CLEAR_FOR_NOTHING;
	case TURN_REQUEST:
		return CLEAR_FOR_SINGLE_IN_SLOT;
	default:
		return CLEAR_FOR_SLOT;
	}
}

void master_note_sent(struct master *master, int64_t began_at)
{
	if (master->state == MASTER_FREE)
		return;
	if (master->state == MASTER_PAUSING) {
		master->pause_is_used = true;
		master->paused_at = began_at;
		master->paused_in = master->slots.scheduler.cycles + 1;
	}
	master->may_send = false;
	reserve_line(master);
	master_review(master);
}

void master_link_changed(struct master *master)
{
	static const char reason[] = "the link to the module went down";

	enter(master, MASTER_FREE);
	reserve_line(master);
	ledger_expire(&master->slots.ledger, INT64_MAX);
	single_link_changed(&master->single);
	errands_cancel_tables(&master->errands, -ENOLINK, reason);
	errands_answer_waiting(&master->errands, -ENOLINK, reason);
	master_review(master);
}

static void on_single_changed(struct single *single)
{
	struct master *master = container_of(single, struct master, single);

	if (single_is_ready(single))
		master->ready_at = monotonic_us();
	if (master->state == MASTER_FREE)
		link_pump(&module_of(master)->link);
	else
		master_review(master);
}

void master_init(struct master *master, struct bus *bus, struct event_base *base)
{
	master->bus = bus;
	list_init(&master->errands);
	timer_init(&master->timer, base, on_timer);
	single_init(&master->single, bus, base, on_single_changed);
	slots_init(&master->slots, bus);
}
