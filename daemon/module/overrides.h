/* What the bridge changes in the module for its own needs, and the owner's values behind it. */
#pragma once

#include "module/owner.h"
#include "module/reader.h"

struct overrides {
	struct runner *runner;
	struct picture *picture;

	struct owner owner;
};

/* Lays the overrides over a goal. */
void overrides_apply(struct overrides *overrides, struct settings *goal);

/* Steps of a bring-up: has the overridden registers read first, and takes the owner's values. */
int overrides_expire(struct overrides *overrides, struct job *job);
int overrides_adopt(struct overrides *overrides, struct job *job);

/* Steps that write the overridden registers. The line's rate stays, and so does that register. */
int overrides_lift_but_baud(struct overrides *overrides, struct job *job);
int overrides_lift(struct overrides *overrides, struct job *job);
int overrides_write(struct overrides *overrides, struct job *job);

/* Steps for after a flash, and for when the module holds no overrides any more */
int overrides_note_flash(struct overrides *overrides, struct job *job);
int overrides_forget(struct overrides *overrides, struct job *job);
