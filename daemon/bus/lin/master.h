/*
 * Who sends on the LIN bus now: the module's scheduler, the daemon's, or a single frame.
 *
 * The module refuses every other frame while its scheduler runs. So for such a frame the daemon
 * stops it at the end of a cycle, runs the same table for as long as it needs the bus, and hands
 * it back at the end of a cycle.
 */
#pragma once

#include "bus/lin/agenda.h"
#include "bus/lin/pause.h"
#include "bus/lin/phase.h"
#include "bus/lin/single.h"
#include "bus/lin/slots.h"

/*
 * FREE -> WATCHING -> STOPPING -> RUNNING <-> PAUSING
 *            ^                       |
 *            +------ RETURNING <-----+
 *
 * FREE leads to PAUSING as well. When the table ends, or the link, every state leads to FREE.
 */
enum master_state {
	MASTER_FREE,	  /* no table runs, and single frames go at once */
	MASTER_WATCHING,  /* the module's scheduler runs */
	MASTER_STOPPING,  /* that one, until the module confirms it */
	MASTER_RUNNING,	  /* the daemon sends the slots */
	MASTER_PAUSING,	  /* between two cycles, for one single frame */
	MASTER_RETURNING, /* until the module confirms that its scheduler runs */
};

/* What may be written to the module now */
enum clearance {
	CLEAR_FOR_NOTHING,
	CLEAR_FOR_SLOT,
	CLEAR_FOR_SINGLE,
	CLEAR_FOR_SINGLE_IN_SLOT, /* a request, in the table's MasterReq */
};

struct master {
	struct bus *bus;
	struct single single;
	struct slots slots;
	struct phase phase;
	struct agenda agenda;
	struct pause pause;

	enum master_state state;
	struct timer timer;
	bool holds;	    /* the module's scheduler back */
	int64_t stop_at;    /* of the module's scheduler: planned, or 0; while STOPPING, as it is */
	bool starts_anew;   /* the table, after that stop */
	int64_t give_up_at; /* on STOPPING or RETURNING */
	bool may_send;	    /* the slot, or in a pause the single frame */
};

void master_init(struct master *master, struct bus *bus, struct event_base *base);
void master_finish(struct master *master);

/*
 * Says what is to run from the end of this slot on. It lives until the next call. NULL is nothing,
 * and &master->phase.table is the module's list.
 */
void master_follow(struct master *master, const struct ldf_schedule *table, bool by_daemon);

/* Forgets every table at once, before a job that brings another: by_daemon counts for that job. */
void master_clear(struct master *master, bool by_daemon);

/* Ends the tables that were to run once, and any sleep: the user has chosen anew. */
void master_interrupt(struct master *master);

/* The command to sleep has been sent, which pauses a table until it is woken. */
void master_sleep(struct master *master);
void master_wake(struct master *master);

void master_begin_errand(struct master *master, struct errand *errand);
void master_end_errand(struct master *master, struct errand *errand);

enum clearance master_clearance(struct master *master);

/* What was cleared has been written, and its frame begins at this time. */
void master_note_sent(struct master *master, int64_t began_at);

/* What the module holds may have changed. */
void master_review(struct master *master);

void master_link_changed(struct master *master);

/* The table that runs now, which may be an errand's, or NULL */
const struct ldf_schedule *master_running(const struct master *master);

static inline bool master_daemon_runs(const struct master *master)
{
	return master->state == MASTER_RUNNING || master->state == MASTER_PAUSING;
}
