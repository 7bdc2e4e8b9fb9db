#include "ctl/serial/probe.h"

#include <errno.h>
#include <string.h>

#include "common/report.h"
#include "common/wait.h"
#include "pcanlin/bitrate.h"
#include "pcanlin/command.h"
#include "pcanlin/describe.h"
#include "pcanlin/heard.h"
#include "port/holder.h"
#include "port/port.h"

/* What was sent at a wrong rate can look like the start of a frame, and swallow a request. */
#define TRIES 3

#define LATENCY_US    (80 * US_PER_MS) /* of the module and a USB adapter together */
#define ANSWER_BYTES  64	       /* the request, a few forwarded frames and the reply */
#define BITS_PER_BYTE 10

struct probe {
	struct port port;
	struct pcanlin_decoder *decoder;
	unsigned int baud;
	uint8_t sequence;
	struct heard heard;
};

static bool find_answer(struct probe *probe, enum pcanlin_silence silence,
			const struct pcanlin_frame *request, struct description *answer)
{
	struct pcanlin_item item;

	while (pcanlin_decoder_next(probe->decoder, silence, &item)) {
		probe->heard.frames += !item.damaged && item.frame.kind == PCANLIN_FORWARDED;
		if (!item.damaged && item.frame.kind == PCANLIN_REPLY && item.frame.count > 1 &&
		    item.frame.sequence == request->sequence) {
			describe_frame(&item.frame, request, answer);
			return true;
		}
	}
	return false;
}

static int ask_once(struct probe *probe, uint8_t code, struct description *answer)
{
	int64_t deadline =
		monotonic_us() + LATENCY_US + US_PER_S * ANSWER_BYTES * BITS_PER_BYTE / probe->baud;
	struct pcanlin_frame request = command_request(code, 0, 0);
	uint8_t bytes[256];
	ssize_t count;

	request.sequence = probe->sequence = probe->sequence % PCANLIN_SEQUENCE_MAX + 1;
	count = port_write(&probe->port, bytes, pcanlin_encode(&request, bytes, sizeof(bytes)));
	while (count >= 0 && monotonic_us() < deadline &&
	       !wait_fd(probe->port.fd, POLLIN, deadline)) {
		count = port_read(&probe->port, bytes, sizeof(bytes));
		heard_add(&probe->heard, bytes, MAX(count, 0));
		pcanlin_decoder_push(probe->decoder, bytes, MAX(count, 0));
		if (find_answer(probe, PCANLIN_BUSY, &request, answer))
			return 0;
	}
	if (count < 0)
		return (int)count;
	return find_answer(probe, PCANLIN_IDLE, &request, answer) ? 0 : -ETIMEDOUT;
}

static int ask(struct probe *probe, uint8_t code, struct description *answer)
{
	int error = -ETIMEDOUT;

	for (int i = 0; i < TRIES && error == -ETIMEDOUT; i++)
		error = ask_once(probe, code, answer);
	return error;
}

/* Fast rates come first: they are the likely ones, and the quickest to rule out. */
static int find_module(struct probe *probe, struct description *firmware)
{
	int error = -ETIMEDOUT;

	for (size_t i = BAUD_COUNT; i-- && error == -ETIMEDOUT;) {
		probe->baud = baud_rates[i];
		error = port_set_baud(&probe->port, probe->baud);
		if (!error)
			error = ask(probe, CMD_GET_FIRMWARE, firmware);
	}
	return error;
}

int probe_print(const struct cli *cli, const char *path)
{
	struct description firmware, hardware;
	struct probe probe = { 0 };
	struct report report;
	struct why why;
	int error = port_open(&probe.port, path, BAUD_FACTORY);

	if (error)
		return cli_fail(cli, "port", "%s",
				port_explain(why.text, sizeof(why.text), path, error));
	probe.decoder = cli_need(pcanlin_decoder_new(PCANLIN_TO_HOST));
	error = find_module(&probe, &firmware);
	if (!error)
		error = ask(&probe, CMD_GET_HARDWARE, &hardware);
	pcanlin_decoder_free(probe.decoder);
	port_close(&probe.port);
	if (error == -ETIMEDOUT && port_find_holder(path, why.text, sizeof(why.text)))
		return cli_fail(cli, "no-module", "no PCAN-LIN answers on %s: %s", path, why.text);
	if (error == -ETIMEDOUT)
		return cli_fail(cli, "no-module",
				"no PCAN-LIN answers on %s at any of its baud rates: %s", path,
				heard_cause(&probe.heard));
	if (error)
		return cli_fail(cli, "port", "cannot use %s: %s", path, strerror(-error));

	report_init(&report, cli);
	report_text(&report, "device", "%s", path);
	report_number(&report, "baud", "%u", probe.baud);
	report_text(&report, "hardware", "%s", hardware.meaning);
	report_text(&report, "firmware", "%s", firmware.meaning);
	report_print(&report);
	return CLI_OK;
}
