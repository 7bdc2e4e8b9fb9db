#include "ctl/lin/transfer.h"

#include <errno.h>
#include <string.h>

#include "common/progress.h"
#include "ctl/lin/master.h"
#include "ldf/ldf.h"
#include "lin/service.h"

#define P2_MIN_MS	 50   /* that a node gets to prepare its response */
#define P2_EXTENDED_MS	 5000 /* P2*, after "response pending" */
#define PENDING_MAX_MS	 60000
#define POLL_INTERVAL_MS 10  /* after a header without an answer */
#define PROGRESS_FROM	 256 /* bytes: a shorter message is through in half a second */

static int send_frame(struct call *call, const uint8_t frame[TRANSPORT_FRAME_SIZE])
{
	char hex[2 * TRANSPORT_FRAME_SIZE + 1];

	return client_request(&call->client, NULL, "send lin %02X#%s", LDF_ID_MASTER_REQUEST,
			      text_from_bytes(hex, sizeof(hex), frame, TRANSPORT_FRAME_SIZE, ""));
}

/* Fails with -ENODATA if nobody answers, with -EILSEQ for a garbled answer, or as the client does.
 */
static int poll_frame(struct call *call, uint8_t frame[TRANSPORT_FRAME_SIZE])
{
	struct reply reply = { 0 };
	int error = client_request(&call->client, &reply, "send lin %02X#R", LDF_ID_SLAVE_RESPONSE);
	const char *data = reply_find(&reply, "data");

	if (!error &&
	    (!data || text_to_bytes(data, frame, TRANSPORT_FRAME_SIZE) != TRANSPORT_FRAME_SIZE))
		error = why_set(&call->client.why, -EILSEQ, "it does not have 8 bytes");
	else if (error && master_failed_with(call, "no-answer"))
		error = -ENODATA;
	else if (error &&
		 (master_failed_with(call, "checksum") || master_failed_with(call, "framing")))
		error = -EILSEQ;
	reply_free(&reply);
	return error;
}

/* The module has no command for a wake-up pulse, but a header's break serves as one. */
static int wake(struct call *call)
{
	uint8_t ignored[TRANSPORT_FRAME_SIZE];
	int error = poll_frame(call, ignored);

	if (error && error != -ENODATA && error != -EILSEQ)
		return call_fail(call);
	master_pause(MASTER_WAKE_UP_MS);
	return CLI_OK;
}

static int send_request(struct call *call, const struct transfer *transfer)
{
	const struct transport_message *request = &transfer->request;
	uint8_t frame[TRANSPORT_FRAME_SIZE];
	struct progress progress = { 0 };
	int error = 0;

	for (size_t i = 0; !error && transport_segment(request, i, frame); i++) {
		if (i)
			master_pause(transfer->gap_ms);
		if (request->length >= PROGRESS_FROM)
			progress_show(&progress, "Sending", i * TRANSPORT_SINGLE_MAX,
				      request->length);
		error = send_frame(call, frame);
	}
	progress_clear(&progress);
	return error ? call_fail(call) : CLI_OK;
}

/* Polls until the node that is due answers. Fails as poll_frame() does. */
static int await_frame(struct call *call, const struct transfer *transfer,
		       const struct transport_receiver *receiver, int64_t patience_ms,
		       uint8_t frame[TRANSPORT_FRAME_SIZE])
{
	int64_t deadline = monotonic_us() + patience_ms * US_PER_MS;

	master_pause(receiver->frames ? transfer->gap_ms : MIN(P2_MIN_MS, patience_ms));
	for (;;) {
		/* The last poll starts after the deadline, so a busy host cannot cut the time
		 * short. */
		bool last = monotonic_us() >= deadline;
		int error = poll_frame(call, frame);

		if (!error &&
		    (receiver->frames ? frame[0] != receiver->message.nad :
					!service_may_respond(&transfer->request, frame[0])))
			error = -ENODATA;
		if (error != -ENODATA || last)
			return error;
		master_pause(POLL_INTERVAL_MS);
	}
}

/* Fails as poll_frame() and transport_receive() do, with any message in the client. */
static int receive(struct call *call, const struct transfer *transfer,
		   struct transport_receiver *receiver, int64_t patience_ms)
{
	uint8_t frame[TRANSPORT_FRAME_SIZE] = { 0 };
	struct progress progress = { 0 };
	int error;

	*receiver = (struct transport_receiver){ .message.nad = transfer->request.nad };
	for (;;) {
		error = await_frame(call, transfer, receiver, patience_ms, frame);
		if (error)
			break;
		error = transport_receive(receiver, frame, &call->client.why);
		if (error != -EAGAIN)
			break;
		patience_ms = transfer->timeout_ms;
		if (receiver->message.length >= PROGRESS_FROM)
			progress_show(&progress, "Receiving", receiver->received,
				      receiver->message.length);
	}
	progress_clear(&progress);
	return error;
}

static int fail_response(const struct call *call, const struct transport_receiver *receiver,
			 int error)
{
	const char *cause = call->client.why.text;
	const struct cli *cli = &call->cli;
	uint8_t nad = receiver->message.nad;

	if (error == -EPROTO)
		return cli_fail(cli, "transport", "bad response from node 0x%02X: %s", nad, cause);
	if (error == -EILSEQ && nad == NAD_WILDCARD)
		return cli_fail(cli, "garbled",
				"several nodes may have answered at once (give one NAD): %s",
				cause);
	if (error == -EILSEQ)
		return cli_fail(cli, "garbled", "a frame from node 0x%02X was garbled: %s", nad,
				cause);
	if (error != -ENODATA)
		return call_fail(call);
	if (receiver->frames)
		return cli_fail(
			cli, "no-answer",
			"node 0x%02X fell silent after %zu of %zu bytes (--timeout waits longer)",
			nad, receiver->received, receiver->message.length);
	return cli_fail(
		cli, "no-answer",
		"no response from NAD 0x%02X (check the NAD, the bit rate and the power; --timeout waits longer)",
		nad);
}

static int receive_response(struct call *call, struct transfer *transfer)
{
	int64_t limit = monotonic_us() + MAX(PENDING_MAX_MS, transfer->timeout_ms) * US_PER_MS;
	struct transport_receiver receiver;
	int error = receive(call, transfer, &receiver, transfer->timeout_ms);

	if (error == -ENODATA && !receiver.frames && service_is_quiet(&transfer->request))
		return CLI_OK;
	while (!error && service_refusal(&receiver.message) == SERVICE_PENDING) {
		uint8_t nad = receiver.message.nad;

		error = monotonic_us() > limit ? -ETIMEDOUT :
						 receive(call, transfer, &receiver,
							 MAX(P2_EXTENDED_MS, transfer->timeout_ms));
		if (error == -ETIMEDOUT || (error == -ENODATA && !receiver.frames))
			return cli_fail(
				&call->cli, "no-answer",
				"node 0x%02X said \"response pending\", but no response came (--timeout waits longer)",
				nad);
	}
	if (error)
		return fail_response(call, &receiver, error);
	transfer->response = receiver.message;
	return CLI_OK;
}

/* The lock comes first, so that the check still holds when this client's turn has come. */
static int take_bus(struct call *call, unsigned int needs, uint64_t heard)
{
	int status = master_lock(call);

	return status == CLI_OK ? master_check(call, needs, heard) : status;
}

int transfer_run(struct call *call, struct transfer *transfer)
{
	int status =
		take_bus(call, MASTER_ANSWERS | MASTER_DIAGNOSTICS, BIT(LDF_ID_SLAVE_RESPONSE));

	/* Slaves fall asleep after 4 s of silence, which is less than it takes to type a request.
	 */
	if (status == CLI_OK && !transfer->awake)
		status = wake(call);
	if (status == CLI_OK)
		status = send_request(call, transfer);
	if (status == CLI_OK && transfer->request.nad != NAD_FUNCTIONAL)
		status = receive_response(call, transfer);
	return status;
}

int transfer_sleep(struct call *call)
{
	static const uint8_t command[] = { NAD_SLEEP, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF };
	int status = take_bus(call, MASTER_DIAGNOSTICS, 0);

	return status == CLI_OK && send_frame(call, command) ? call_fail(call) : status;
}

int transfer_wake(struct call *call)
{
	int status = take_bus(call, MASTER_ANSWERS, 0);

	return status == CLI_OK ? wake(call) : status;
}
