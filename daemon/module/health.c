/* Notices a reboot of the module, by its banner or by a setting that has gone back. */
#include <errno.h>
#include <string.h>

#include "module/steps.h"

#define PERIOD SECONDS(1)
#define BANNER "PCAN-LIN Ver"

/* The bits of a register that someone has asked for. Data is judged apart. */
static uint64_t watched_bits(const struct module *module, enum reg reg)
{
	if (reg == REG_LIN_DATA || module->unreadable & BIT(reg))
		return 0;
	return BIT(reg) & OVERRIDE_REGISTERS ? UINT64_MAX : module->wanted.named[reg];
}

static uint64_t differences(const struct module *module, const uint64_t *values)
{
	uint64_t registers = 0;

	for (int reg = 0; reg < REG_MODULE_COUNT; reg++)
		if ((values[reg] ^ module->health.expected.value[reg]) & watched_bits(module, reg))
			registers |= BIT(reg);
	return registers;
}

/* The registers that a reboot would change, as far as is known. */
static uint64_t telling_registers(const struct module *module)
{
	uint64_t telling = differences(module, module->health.at_boot);

	/* A reboot to another baud rate shows in any read, so that register comes last. */
	if (telling & ~BIT(REG_SERIAL_BAUD))
		telling &= ~BIT(REG_SERIAL_BAUD);
	return telling & OVERRIDE_REGISTERS ? telling & OVERRIDE_REGISTERS : telling;
}

/* Only as a last resort: the gateway changes data too, and little is known of how it reads back. */
static bool data_is_watched(const struct module *module)
{
	return module->wanted.named[REG_LIN_DATA] && !telling_registers(module) &&
	       !(module->owner.can_forward & FORWARD_LIN);
}

static uint64_t next_wanted_register(struct module *module)
{
	uint64_t wanted = settings_registers(&module->wanted) & ~BIT(REG_SERIAL_BAUD);
	uint64_t later;

	if (!data_is_watched(module))
		wanted &= ~BIT(REG_LIN_DATA);
	later = wanted & ~(BIT(module->health.turn + 1) - 1);
	if (!wanted)
		return 0;
	module->health.turn = __builtin_ctzll(later ? later : wanted);
	return BIT(module->health.turn);
}

/*
 * One register that a reboot would change, and each wanted one in turn as well: what was found in
 * RAM at bring-up need not be what the flash holds.
 */
int step_choose_sentinel(struct module *module, struct job *job)
{
	uint64_t telling = telling_registers(module);
	uint64_t registers = (telling & -telling) | next_wanted_register(module);

	if (!registers)
		registers = BIT(REG_CAN_FORWARD);
	/* While there is a better sign, the size of a schedule is enough. */
	if (telling)
		module->picture.stale |= registers & ~module->unreadable;
	else
		module_expire(module, registers);
	return STEP_NEXT;
}

/* A reply that was lost in the middle of a job may be all that shows of a reboot. */
int step_doubt_after_loss(struct module *module, struct job *job)
{
	if (module->health.suspicious)
		module_expire(module, settings_registers(&module->wanted) | OVERRIDE_REGISTERS);
	return STEP_NEXT;
}

static bool has_lost_settings(const struct module *module)
{
	const struct settings *known = &module->picture.known, *expected = &module->health.expected;
	struct key data = FRAME_KEY(DATA, expected->value[REG_LIN_DATA]);

	if (watched_bits(module, REG_LIN_SCHEDULE) &&
	    !settings_agree(known, expected, KEY(LIN_SCHEDULE)))
		return true;
	if (data_is_watched(module) && settings_has(expected, data) && settings_has(known, data) &&
	    (known->value[REG_LIN_DATA] != data.id || !settings_agree(known, expected, data)))
		return true;
	return differences(module, known->value);
}

static void handle_reboot(struct module *module, const char *reason)
{
	module->events[SERIAL_REBOOTS]++;
	module_lose(module, MODULE_SEARCHING, reason);
}

int step_check_health(struct module *module, struct job *job)
{
	module->health.suspicious = false;
	if (has_lost_settings(module))
		handle_reboot(module, "the module has lost its settings, as after a reboot");
	return STEP_NEXT;
}

int step_expect(struct module *module, struct job *job)
{
	module->health.expected = module->picture.known;
	return STEP_NEXT;
}

void health_note_boot_values(struct module *module, const struct settings *values)
{
	memcpy(module->health.at_boot, values->value, sizeof(module->health.at_boot));
}

void health_watch_for_banner(struct module *module, const uint8_t *bytes, size_t size)
{
	size_t *matched = &module->health.banner_matched;

	for (size_t i = 0; i < size; i++) {
		if (bytes[i] == (uint8_t)BANNER[*matched])
			++*matched;
		else
			*matched = bytes[i] == (uint8_t)BANNER[0];
		if (!BANNER[*matched]) {
			*matched = 0;
			handle_reboot(module, "the module has rebooted");
			return;
		}
	}
}

static void on_probed(struct job *job)
{
	container_of(job, struct health, job)->queued = false;
}

void health_probe(struct module *module)
{
	struct health *health = &module->health;

	if (health->queued || !module_is_up(module))
		return;
	health->queued = true;
	health->job = (struct job){ .kind = JOB_PROBE, .done = on_probed };
	runner_submit(&module->runner, &health->job, true);
}

static void sample_load(struct module *module)
{
	struct health *health = &module->health;
	int64_t now = monotonic_us();

	for (size_t way = 0; way < ARRAY_SIZE(health->load); way++) {
		int64_t busy = tty_line_time(&module->link.tty,
					     module->link.bytes[way] - health->sampled_bytes[way]);

		health->load[way] = MIN(100 * busy / MAX(now - health->sampled_at, 1), 100);
		health->sampled_bytes[way] = module->link.bytes[way];
	}
	health->sampled_at = now;
}

static void on_period(struct timer *timer)
{
	struct module *module = container_of(timer, struct module, health.timer);

	timer_start(timer, PERIOD);
	sample_load(module);
	health_probe(module);
}

void health_follow_state(struct module *module)
{
	struct health *health = &module->health;

	memset(health->load, 0, sizeof(health->load));
	memcpy(health->sampled_bytes, module->link.bytes, sizeof(health->sampled_bytes));
	health->sampled_at = monotonic_us();
	health->suspicious = false;
	if (module_is_up(module))
		timer_start(&health->timer, PERIOD);
	else
		timer_stop(&health->timer);
}

void health_init(struct module *module, struct event_base *base)
{
	timer_init(&module->health.timer, base, on_period);
}
