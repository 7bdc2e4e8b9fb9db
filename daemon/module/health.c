/* Notices a reboot of the module, by its banner or by a setting that has gone back. */
#include <errno.h>
#include <string.h>

#include "module/steps.h"

#define PERIOD SECONDS(1)
#define BANNER "PCAN-LIN Ver"

/* The bits of a register that someone has asked for. Data cannot be read back. */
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
		if ((values[reg] ^ module->health.expected[reg]) & watched_bits(module, reg))
			registers |= BIT(reg);
	return registers;
}

/* A register that a reboot would change, or failing that each watched one in turn. */
static enum reg choose_sentinel(struct module *module)
{
	struct health *health = &module->health;
	uint64_t telling = differences(module, health->at_boot);

	/* A reboot to another baud rate shows in any read, so that register comes last. */
	if (telling & ~BIT(REG_SERIAL_BAUD))
		telling &= ~BIT(REG_SERIAL_BAUD);
	if (telling & OVERRIDE_REGISTERS)
		telling &= OVERRIDE_REGISTERS;
	if (telling)
		return __builtin_ctzll(telling);

	for (int i = 0; i < REG_MODULE_COUNT; i++) {
		health->turn = (health->turn + 1) % REG_MODULE_COUNT;
		if (watched_bits(module, health->turn))
			break;
	}
	return health->turn;
}

int step_choose_sentinel(struct module *module, struct job *job)
{
	/* Not through picture_expire(): of a schedule, the size is enough. */
	module->picture.stale |= BIT(choose_sentinel(module)) & ~module->unreadable;
	return STEP_NEXT;
}

static void handle_reboot(struct module *module, const char *reason)
{
	module->events[SERIAL_REBOOTS]++;
	module_lose(module, MODULE_SEARCHING, reason);
}

int step_check_health(struct module *module, struct job *job)
{
	module->health.suspicious = false;
	if (differences(module, module->picture.known.value))
		handle_reboot(module, "the module has lost its settings, as after a reboot");
	return STEP_NEXT;
}

int step_expect(struct module *module, struct job *job)
{
	memcpy(module->health.expected, module->picture.known.value,
	       sizeof(module->health.expected));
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
	int64_t now = time_now();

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
	health->sampled_at = time_now();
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
