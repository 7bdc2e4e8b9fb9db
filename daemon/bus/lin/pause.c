#include "bus/lin/pause.h"

int64_t pause_deadline(const struct pause *pause, const struct scheduler *scheduler)
{
	if (scheduler_cycle_us(scheduler->main.table) <= PAUSE_WAIT_MAX_US)
		return INT64_MAX;
	if (pause->ready_at - pause->last_at < PAUSE_WAIT_MAX_US)
		return pause->last_at + PAUSE_WAIT_MAX_US;
	return pause->ready_at + PAUSE_WAIT_MAX_US;
}

bool pause_is_due(const struct pause *pause, const struct scheduler *scheduler, int64_t now)
{
	if (now >= pause_deadline(pause, scheduler))
		return true;
	if (scheduler->has_request &&
	    scheduler_has_slot(scheduler->main.table, LDF_FRAME_DIAGNOSTIC, LDF_ID_MASTER_REQUEST))
		return false;
	return scheduler_is_between_cycles(scheduler) && pause->last_cycle <= scheduler->cycles;
}

void pause_use(struct pause *pause, const struct scheduler *scheduler, int64_t at)
{
	pause->is_used = true;
	pause->last_at = at;
	pause->last_cycle = scheduler->cycles + 1;
}
