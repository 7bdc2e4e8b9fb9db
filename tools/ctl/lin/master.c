#include "ctl/lin/master.h"

#include <stdio.h>
#include <string.h>

#include "ctl/client/remote.h"
#include "ldf/ldf.h"

struct obstacles {
	const struct settings *settings;
	const char *code; /* of the first */
	char text[1024];
};

static void add_obstacle(struct obstacles *obstacles, const char *code, const char *reason,
			 const char *cure)
{
	text_append(obstacles->text, sizeof(obstacles->text), "%s%s (%s)",
		    obstacles->code ? "; " : "", reason, cure);
	if (!obstacles->code)
		obstacles->code = code;
}

static void demand(struct obstacles *obstacles, struct key key, uint32_t value, const char *code,
		   const char *reason, const char *spelling)
{
	char name[KEY_NAME_SIZE], cure[2 * KEY_NAME_SIZE];

	if (!settings_has(obstacles->settings, key) ||
	    settings_get(obstacles->settings, key) == value)
		return;
	snprintf(cure, sizeof(cure), "set %s %s", key_name(key, name), spelling);
	add_obstacle(obstacles, code, reason, cure);
}

static void demand_diagnostics(struct obstacles *obstacles, uint8_t id)
{
	demand(obstacles, FRAME_KEY(LENGTH, id), LDF_MAX_LENGTH, "setting",
	       "diagnostic frames have 8 bytes", "8");
	demand(obstacles, FRAME_KEY(CHECKSUM, id), LDF_CHECKSUM_CLASSIC, "setting",
	       "diagnostic frames have the classic checksum", "classic");
}

static bool filter_hides(const struct settings *settings, uint64_t ids)
{
	uint32_t compared = ~settings_get(settings, KEY(LIN_FILTER_MASK)) & PCANLIN_LIN_ID_MAX;

	for (uint8_t id = 0; id < LIN_IDS; id++)
		if (ids & BIT(id) && (id ^ settings_get(settings, KEY(LIN_FILTER_CODE))) & compared)
			return true;
	return false;
}

/* Fails as the client does. */
static int check_schedule(struct call *call, unsigned int needs, struct obstacles *obstacles,
			  struct master_bus *bus)
{
	struct reply status = { 0 };
	int error = client_request(&call->client, &status, "status");
	const char *state = reply_find(&status, "lin.table.state");

	/* A daemon that does not tell the state cannot share the bus with a schedule. */
	bus->scheduled = state ? !strcmp(state, "running") :
				 settings_get(obstacles->settings, KEY(LIN_MASTER));
	if (bus->scheduled && (!state || needs & MASTER_IDLE_BUS))
		add_obstacle(obstacles, "scheduler",
			     "the scheduler is running, and leaves no room for other frames",
			     reply_find(&status, "lin.table") ? "lin schedule off" :
								"set lin.master off");
	reply_free(&status);
	return error;
}

int master_check(struct call *call, unsigned int needs, uint64_t heard, struct master_bus *bus)
{
	struct settings now;
	struct obstacles obstacles = { .settings = &now };

	if (remote_read_some(call, "lin.", &now))
		return call_fail(call);
	demand(&obstacles, KEY(LIN_ACTIVE), true, "inactive", "the LIN interface is off", "on");
	if (check_schedule(call, needs, &obstacles, bus))
		return call_fail(call);
	bus->bitrate = settings_get(&now, KEY(LIN_BITRATE));
	if (needs & MASTER_ANSWERS)
		demand(&obstacles, KEY(LIN_TERMINATION), true, "termination",
		       "no slave answers with slave termination", "master");
	if (filter_hides(&now, heard))
		demand(&obstacles, KEY(LIN_FILTER_MASK), UINT8_MAX, "setting",
		       "the filter would hide answers", "0xFF");
	if (needs & MASTER_DIAGNOSTICS)
		demand_diagnostics(&obstacles, LDF_ID_MASTER_REQUEST);
	if (needs & MASTER_DIAGNOSTICS && needs & MASTER_ANSWERS) {
		demand_diagnostics(&obstacles, LDF_ID_SLAVE_RESPONSE);
		demand(&obstacles, FRAME_KEY(PUBLISH, LDF_ID_SLAVE_RESPONSE), false, "setting",
		       "the module itself answers 0x3D", "off");
	}
	if (obstacles.code)
		return cli_fail(&call->cli, obstacles.code, "%s", obstacles.text);
	if (!settings_get(&now, KEY(LIN_TERMINATION)))
		cli_warn(
			&call->cli,
			"with slave termination the slaves may not hear this (set lin.termination master)");
	return CLI_OK;
}

int master_lock(struct call *call)
{
	int64_t patience = call->client.patience;
	int error;

	/* Any number of long transfers may be ahead of this one. */
	call->client.patience = WAIT_FOREVER;
	error = client_request(&call->client, NULL, "lin lock");
	call->client.patience = patience;
	return error ? call_fail(call) : CLI_OK;
}

bool master_failed_with(const struct call *call, const char *code)
{
	return !strcmp(call->client.code, code);
}

void master_pause(int64_t microseconds)
{
	wait_fd(-1, 0, monotonic_us() + microseconds);
}
