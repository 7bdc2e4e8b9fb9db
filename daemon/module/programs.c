/* Each job as a list of its steps. */
#include "module/steps.h"

/* Nothing is changed, let alone flashed, on the word of a picture that a reboot has outdated. */
#define REFRESH step_choose_sentinel, step_expire_asked, step_read, step_check_health

/* A module may round what it is given, so in the end it is expected to hold what it reads back. */
#define READ_BACK step_expire_written, step_doubt_after_loss, step_read
#define VERIFY	  READ_BACK, step_aim_again, step_write_leniently, READ_BACK, step_expect

#define GO_TO_WORKING_BAUD step_set_working_baud, step_switch_line
#define GO_TO_OWNER_BAUD   step_set_owner_line, step_switch_line
#define RETURN_BORROWED	   step_aim_at_view, step_write

/* clang-format off */
static step_fn *const bring_up[] = {
	step_search, step_read_hardware,
	step_expire_owner, step_read, step_adopt_owner,
	GO_TO_WORKING_BAUD,
	step_expire_asked, step_read,
	step_aim_at_wanted, step_write_leniently, VERIFY,
	step_go_up, NULL
};

/* The masks go first: the change of baud rate is the step that can lose the module. */
static step_fn *const release[] = {
	step_begin_release, step_read, RETURN_BORROWED, step_write_owner_masks,
	GO_TO_OWNER_BAUD, step_write_owner_values, step_end_release,
	step_restart_if_asked, NULL
};

static step_fn *const release_anyway[] = {
	GO_TO_OWNER_BAUD, step_write_owner_values, step_end_release, NULL
};

static step_fn *const search_again[] = { step_search_again, NULL };

static step_fn *const get[] = { step_expire_asked, step_read, step_check_health, NULL };
static step_fn *const probe[] = { REFRESH, NULL };

static step_fn *const set[] = {
	REFRESH, step_aim_at_changes, step_write, step_accept_changes,
	GO_TO_WORKING_BAUD, VERIFY, NULL
};

static step_fn *const set_by_frame[] = {
	step_read, step_aim_at_changes, step_write, step_accept_changes, step_expect, NULL
};

static step_fn *const borrow[] = { step_read, step_aim_at_changes, step_write, step_expect, NULL };
static step_fn *const undo[] = { step_aim_back, step_write, step_expect, NULL };

static step_fn *const reload[] = {
	REFRESH, step_aim_at_wanted, step_write_leniently, GO_TO_WORKING_BAUD, VERIFY, NULL
};

static step_fn *const flash[] = {
	REFRESH, RETURN_BORROWED,
	step_write_owner_values, step_expect,
	step_doubt_after_loss, step_read, step_check_health,
	step_flash, step_note_flash,
	step_write_overrides, step_expect, NULL
};

static step_fn *const override_again[] = { step_write_overrides, step_expect, NULL };

static step_fn *const raw[] = {
	REFRESH, step_raw, step_read, step_aim_at_raw, step_write, step_expect, step_report_raw, NULL
};

static step_fn *const read_counters[] = { step_read_counters, NULL };
static step_fn *const clear_counters[] = { step_clear_counters, NULL };
/* clang-format on */

const struct program programs[JOB_KINDS] = {
	[JOB_READ] = { get, NULL },
	[JOB_SET] = { set, undo },
	[JOB_SET_BY_FRAME] = { set_by_frame, undo },
	[JOB_BORROW] = { borrow, undo },
	[JOB_FLASH] = { flash, override_again },
	[JOB_RESET] = { release, search_again },
	[JOB_DEFAULTS] = { release, search_again },
	[JOB_RAW] = { raw, NULL },
	[JOB_READ_COUNTERS] = { read_counters, NULL },
	[JOB_CLEAR_COUNTERS] = { clear_counters, NULL },
	[JOB_BRING_UP] = { bring_up, search_again },
	[JOB_PROBE] = { probe, NULL },
	[JOB_RELOAD] = { reload, NULL },
	[JOB_RELEASE] = { release, release_anyway },
};
