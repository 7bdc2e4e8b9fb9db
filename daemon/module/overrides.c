#include "module/overrides.h"

void overrides_apply(struct overrides *overrides, struct settings *goal)
{
	goal->value[REG_SERIAL_BAUD] = overrides->runner->link->tty.baud;
	goal->value[REG_CAN_FORWARD] |= OVERRIDE_FORWARD;
	goal->value[REG_LIN_FORWARD] |= OVERRIDE_FORWARD;
}

/* The rest is read once the line is fast. */
int overrides_expire(struct overrides *overrides, struct job *job)
{
	overrides->picture->stale = OVERRIDE_REGISTERS;
	job->registers = REG_MODULE_ALL & ~OVERRIDE_REGISTERS;
	return STEP_NEXT;
}

int overrides_adopt(struct overrides *overrides, struct job *job)
{
	owner_adopt(&overrides->owner, &overrides->picture->known,
		    overrides->runner->link->tty.baud);
	owner_save(&overrides->owner);
	return STEP_NEXT;
}

/* Writes the three registers as values has them. No initialisation follows, so the line stays. */
static int write_registers(struct overrides *overrides, const struct settings *values)
{
	const struct picture *picture = overrides->picture;

	if (overrides->runner->outcome == OUTCOME_REFUSED)
		return runner_refused(overrides->runner);
	for (uint64_t left = OVERRIDE_REGISTERS; left; left &= left - 1) {
		enum reg reg = __builtin_ctzll(left);
		struct request request = {
			.frame = reg_write_request(reg, 0, values->value[reg]),
			.alone = true,
			.interrupts = true,
		};

		if (picture->stale & BIT(reg) || picture->known.value[reg] != values->value[reg])
			return runner_send(overrides->runner, request);
	}
	return STEP_NEXT;
}

int overrides_lift_but_baud(struct overrides *overrides, struct job *job)
{
	struct settings values = { 0 };

	owner_show(&overrides->owner, &values);
	settings_put(&values, KEY(SERIAL_BAUD), overrides->runner->link->tty.baud);
	return write_registers(overrides, &values);
}

int overrides_lift(struct overrides *overrides, struct job *job)
{
	struct settings values = { 0 };

	owner_show(&overrides->owner, &values);
	return write_registers(overrides, &values);
}

int overrides_write(struct overrides *overrides, struct job *job)
{
	struct settings values = { 0 };

	owner_show(&overrides->owner, &values);
	overrides_apply(overrides, &values);
	return write_registers(overrides, &values);
}

int overrides_note_flash(struct overrides *overrides, struct job *job)
{
	overrides->owner.line = overrides->owner.baud;
	owner_save(&overrides->owner);
	return STEP_NEXT;
}

int overrides_forget(struct overrides *overrides, struct job *job)
{
	owner_forget(&overrides->owner);
	return STEP_NEXT;
}
