/* Each job as a list of its steps. */
#include "module/steps.h"

#define STEPS(...) ((step_fn *const[]){ __VA_ARGS__, NULL })

/* Nothing is changed, let alone flashed, on the word of a picture that a reboot has outdated. */
#define REFRESH step_choose_sentinel, step_expire_asked, step_read, step_check_health

/* A module may round what it is given, so what it is expected to hold is what it reads back. */
#define READ_BACK step_expire_written, step_read, step_expect

#define GO_TO_WORKING_BAUD step_set_working_baud, step_switch_line
#define RETURN_BORROWED	   step_aim_at_view, step_write
#define HAND_BACK                                                                              \
	step_begin_release, step_read, RETURN_BORROWED, step_set_owner_line, step_switch_line, \
		step_write_owner_values, step_end_release

#define UNDO STEPS(step_aim_back, step_write, step_expect)

const struct program programs[JOB_KINDS] = {
	[JOB_READ] = { STEPS(step_expire_asked, step_read, step_check_health) },
	[JOB_SET] = { STEPS(REFRESH, step_aim_at_changes, step_write, step_accept_changes,
			    GO_TO_WORKING_BAUD, READ_BACK),
		      UNDO },
	[JOB_SET_BY_FRAME] = { STEPS(step_read, step_aim_at_changes, step_write,
				     step_accept_changes, step_expect),
			       UNDO },
	[JOB_BORROW] = { STEPS(step_read, step_aim_at_changes, step_write, step_expect), UNDO },
	[JOB_FLASH] = { STEPS(REFRESH, RETURN_BORROWED, step_write_owner_values, step_flash,
			      step_note_flash, step_write_overrides, step_expect),
			STEPS(step_write_overrides, step_expect) },
	[JOB_RESET] = { STEPS(HAND_BACK, step_restart), STEPS(step_search_again) },
	[JOB_DEFAULTS] = { STEPS(HAND_BACK, step_restart), STEPS(step_search_again) },
	[JOB_RAW] = { STEPS(REFRESH, step_raw, step_read, step_aim_at_raw, step_write, step_expect,
			    step_report_raw) },
	[JOB_READ_COUNTERS] = { STEPS(step_read_counters) },
	[JOB_CLEAR_COUNTERS] = { STEPS(step_clear_counters) },

	[JOB_BRING_UP] = { STEPS(step_search, step_read_hardware, step_expire_owner, step_read,
				 step_adopt_owner, GO_TO_WORKING_BAUD, step_expire_asked, step_read,
				 step_aim_at_wanted, step_write_leniently, READ_BACK, step_go_up),
			   STEPS(step_search_again) },
	[JOB_PROBE] = { STEPS(REFRESH) },
	[JOB_RELOAD] = { STEPS(step_read, step_aim_at_wanted, step_write_leniently,
			       GO_TO_WORKING_BAUD, READ_BACK) },
	[JOB_RELEASE] = { STEPS(HAND_BACK) },
};
