#include <errno.h>
#include <string.h>

#include "sim/control/verbs.h"

#define RAW_MAX 4096

/* What a GPS receiver on the wrong port would say. */
#define DEFAULT_CHATTER "$GPGLL,4952.80,N,00839.00,E,120000,A*2D\r\n"

static int unplug(struct request *request)
{
	int error = request_end(request);

	if (!error && request->bench->line.pty.fd < 0)
		return why_set(request->why, -EALREADY, "the adapter is unplugged already");
	if (!error)
		line_unplug(&request->bench->line);
	return error;
}

static int plug(struct request *request)
{
	struct pty *pty = &request->bench->line.pty;
	int error = request_end(request);

	if (error)
		return error;
	if (pty->fd >= 0)
		return why_set(request->why, -EALREADY, "the adapter is plugged in already");
	if (pty_plug(pty, request->why))
		return -EIO;
	evbuffer_add_printf(request->out, "tty=%s\n", pty->name);
	return 0;
}

static int reboot(struct request *request)
{
	bool quiet = argument_take_word(&request->rest, "quiet");
	int error = request_end(request);

	if (!error)
		module_reboot(&request->bench->module, !quiet);
	return error;
}

static int power(struct request *request)
{
	struct module *module = &request->bench->module;
	uint64_t on = false;
	int error = argument_take(&request->rest, BOOL("power", &on), request->why);

	if (error)
		return error;
	if (on && module->state == MODULE_OFF)
		return reboot(request);
	if (on)
		return why_set(request->why, -EALREADY, "the power is on already");
	error = request_end(request);
	if (!error)
		module_power_off(module);
	return error;
}

static int mute(struct request *request)
{
	uint64_t on = false;
	int error = argument_take(&request->rest, BOOL("mute", &on), request->why);

	if (!error)
		error = request_end(request);
	if (!error)
		request->bench->line.muted = on;
	return error;
}

static int take_bytes(struct request *request, uint8_t *bytes, size_t max)
{
	int count = text_to_bytes(request->rest, bytes, max);

	return count > 0 ? count : why_set(request->why, -EINVAL, "give 1 to %zu hex bytes", max);
}

static int raw(struct request *request)
{
	uint8_t bytes[RAW_MAX];
	int count = take_bytes(request, bytes, sizeof(bytes));

	if (count < 0)
		return count;
	if (!line_send(&request->bench->line, BUS_NONE, bytes, count))
		return why_set(request->why, -ENOSPC, "too many bytes wait for the line");
	return 0;
}

static int chatter(struct request *request)
{
	struct chatter *chatter = &request->bench->chatter;
	uint8_t bytes[CHATTER_SIZE_MAX] = DEFAULT_CHATTER;
	int count = strlen(DEFAULT_CHATTER);
	uint64_t period = 0;
	int error;

	if (argument_take_word(&request->rest, "off")) {
		error = request_end(request);
		if (!error)
			timer_stop(&chatter->timer);
		return error;
	}
	error = argument_take(&request->rest, TIME("the period", &period), request->why);
	if (error)
		return error;
	if (*request->rest)
		count = take_bytes(request, bytes, sizeof(bytes));
	if (count < 0)
		return count;
	chatter->line = &request->bench->line;
	chatter->period = period;
	chatter->size = count;
	memcpy(chatter->bytes, bytes, count);
	chatter_start(chatter);
	return 0;
}

static int parse_fault(struct request *request, struct fault *fault)
{
	const struct argument arguments[] = {
		NUMBER("next", &fault->next, 1, UINT32_MAX),
		FRACTION("rate", &fault->rate),
		NUMBER("skip", &fault->skip, 0, UINT32_MAX),
		WORD("only", &fault->kind, bus_names),
		NUMBER("command", &fault->command, 0, UINT8_MAX),
		TIME("delay", &fault->delay),
	};
	int error;

	*fault = (struct fault){
		.rate = UINT64_MAX,
		.kind = FAULT_ANY_KIND,
		.command = FAULT_ANY_COMMAND,
		.delay = 500 * MILLISECOND,
	};
	error = arguments_take_named(request->rest, arguments, ARRAY_SIZE(arguments), request->why);
	if (fault->rate == UINT64_MAX) {
		fault->rate = 0;
		fault->next = MAX(fault->next, 1);
	}
	return error;
}

static int fault(struct request *request)
{
	struct faults *faults = &request->bench->module.serial.faults;
	struct fault wanted = { 0 };
	uint64_t type = 0;
	int error;

	if (argument_take_word(&request->rest, "off")) {
		error = request_end(request);
		if (!error)
			memset(faults->armed, 0, sizeof(faults->armed));
		return error;
	}
	error = argument_take(&request->rest, WORD("the fault", &type, fault_names), request->why);
	if (error)
		return error;
	if (argument_take_word(&request->rest, "off"))
		error = request_end(request);
	else
		error = parse_fault(request, &wanted);
	if (!error)
		faults->armed[type] = wanted;
	return error;
}

static int seed(struct request *request)
{
	uint64_t value = 0;
	int error = argument_take(&request->rest, NUMBER("the seed", &value, 0, UINT32_MAX),
				  request->why);

	if (!error)
		error = request_end(request);
	if (!error) {
		random_seed(&request->bench->module.serial.faults.random, value);
		random_seed(&request->bench->line.noise, value);
	}
	return error;
}

const struct verb fault_verbs[] = {
	{ "unplug", "", "Pull the serial adapter: the pty hangs up and the link goes", unplug },
	{ "plug", "", "Put it back, as another pty behind the same link", plug },
	{ "power", "off | on [quiet]", "Switch the module off, or on", power },
	{ "reboot", "[quiet]", "Restart the module from flash, with or without its banner",
	  reboot },
	{ "mute", "on|off", "Pull the cable between adapter and module, or put it back", mute },
	{ "raw", "HEX", "Send the host any bytes", raw },
	{ "chatter", "TIME [HEX] | off", "Let another device talk on the line every TIME",
	  chatter },
	{ "fault",
	  "NAME [next=N] [rate=P] [skip=N] [only=can|lin|other] [command=CODE] [delay=TIME] | "
	  "[NAME] off",
	  "Lose, delay, double, refuse or damage messages", fault },
	{ "seed", "N", "Restart the faults' random numbers", seed },
	{ 0 },
};
