#include "ctl/lin/transfer.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#include "common/progress.h"
#include "lin/service.h"
#include "lin/timing.h"

#define P2_EXTENDED_US	 (5 * US_PER_S) /* P2*, after "response pending" */
#define PENDING_MAX_US	 (60 * US_PER_S)
#define POLL_INTERVAL_US (10 * US_PER_MS) /* after a header without an answer */
#define PROGRESS_FROM	 256		  /* bytes: a shorter message is through in half a second */

static int64_t to_us(double ms)
{
	return (int64_t)ceil(ms * US_PER_MS);
}

/* Files hold a time-out of 0 where their author had none to give. */
struct transfer_timing transfer_timing_of(const struct ldf_timing *timing)
{
	return (struct transfer_timing){
		.lead = to_us(timing->p2_min),
		.gap = to_us(timing->st_min),
		.timeout = to_us(timing->n_cr ? timing->n_cr : LDF_DEFAULT_TIMING.n_cr),
		.send = to_us(timing->n_as ? timing->n_as : LDF_DEFAULT_TIMING.n_as),
	};
}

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
	master_pause(MASTER_WAKE_UP_US);
	return CLI_OK;
}

/* A node counts from a frame's end, but the module acknowledges a frame before it sends it. */
static void pause_after_sending(const struct transfer *transfer, int64_t time)
{
	if (time)
		master_pause(time + timing_longest_us(TRANSPORT_FRAME_SIZE, transfer->bus.bitrate));
}

/* Notes the longest that a frame had to wait for its turn. Fails as the client does. */
static int send_request(struct call *call, const struct transfer *transfer, int64_t *longest)
{
	const struct transport_message *request = &transfer->request;
	uint8_t frame[TRANSPORT_FRAME_SIZE];
	struct progress progress = { 0 };
	int error = 0;

	for (size_t i = 0; !error && transport_segment(request, i, frame); i++) {
		int64_t start;

		if (i)
			pause_after_sending(transfer, transfer->timing.gap);
		if (request->length >= PROGRESS_FROM)
			progress_show(&progress, "Sending", i * TRANSPORT_SINGLE_MAX,
				      request->length);
		start = monotonic_us();
		error = send_frame(call, frame);
		if (i)
			*longest = MAX(*longest, monotonic_us() - start);
	}
	progress_clear(&progress);
	return error;
}

/* Polls until the node that is due answers. Fails as poll_frame() does. */
static int await_frame(struct call *call, const struct transfer *transfer,
		       const struct transport_receiver *receiver, int64_t patience,
		       uint8_t frame[TRANSPORT_FRAME_SIZE])
{
	int64_t deadline;

	if (receiver->frames)
		master_pause(transfer->timing.gap);
	else
		pause_after_sending(transfer, transfer->timing.lead);
	deadline = monotonic_us() + patience;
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
		master_pause(POLL_INTERVAL_US);
	}
}

/* Fails as poll_frame() and transport_receive() do, with any message in the client. */
static int receive(struct call *call, const struct transfer *transfer,
		   struct transport_receiver *receiver, int64_t patience)
{
	uint8_t frame[TRANSPORT_FRAME_SIZE] = { 0 };
	struct progress progress = { 0 };
	int error;

	*receiver = (struct transport_receiver){ .message.nad = transfer->request.nad };
	for (;;) {
		error = await_frame(call, transfer, receiver, patience, frame);
		if (error)
			break;
		error = transport_receive(receiver, frame, &call->client.why);
		if (error != -EAGAIN)
			break;
		patience = transfer->timing.timeout;
		if (receiver->message.length >= PROGRESS_FROM)
			progress_show(&progress, "Receiving", receiver->received,
				      receiver->message.length);
	}
	progress_clear(&progress);
	return error;
}

/* Leaves the code unset for a failure of the client's. Returns the error. */
static int explain(const struct call *call, struct transfer *transfer,
		   const struct transport_receiver *receiver, int error)
{
	const char *cause = call->client.why.text;
	struct why *why = &transfer->why;
	uint8_t nad = receiver->message.nad;

	if (error == -EPROTO) {
		transfer->code = "transport";
		return why_set(why, error, "bad response from node 0x%02X: %s", nad, cause);
	}
	if (error == -EILSEQ) {
		transfer->code = "garbled";
		if (nad == NAD_WILDCARD)
			return why_set(why, error,
				       "several nodes may have answered at once (give one NAD): %s",
				       cause);
		return why_set(why, error, "a frame from node 0x%02X was garbled: %s", nad, cause);
	}
	if (error != -ENODATA)
		return error;
	transfer->code = "no-answer";
	if (receiver->frames)
		return why_set(
			why, error,
			"node 0x%02X fell silent after %zu of %zu bytes (--timeout waits longer)",
			nad, receiver->received, receiver->message.length);
	return why_set(
		why, error,
		"no response from NAD 0x%02X (check the NAD, the bit rate and the power; --timeout waits longer)",
		nad);
}

static int receive_response(struct call *call, struct transfer *transfer)
{
	int64_t timeout = transfer->timing.timeout;
	int64_t limit = monotonic_us() + MAX(PENDING_MAX_US, timeout);
	struct transport_receiver receiver;
	int error = receive(call, transfer, &receiver, timeout);

	if (error == -ENODATA && !receiver.frames && service_is_quiet(&transfer->request))
		return 0;
	while (!error && service_refusal(&receiver.message) == SERVICE_PENDING) {
		uint8_t nad = receiver.message.nad;
		bool late = monotonic_us() > limit;

		if (!late)
			error = receive(call, transfer, &receiver, MAX(P2_EXTENDED_US, timeout));
		if (late || (error == -ENODATA && !receiver.frames)) {
			transfer->code = "no-answer";
			return why_set(
				&transfer->why, -ETIMEDOUT,
				"node 0x%02X said \"response pending\", but no response came (--timeout waits longer)",
				nad);
		}
	}
	if (error)
		return explain(call, transfer, &receiver, error);
	transfer->response = receiver.message;
	return 0;
}

/* A table may have requests of its own, and a node answers only the last one that it got. */
static int check_service(struct transfer *transfer)
{
	const struct transport_message *response = &transfer->response;
	uint8_t service = service_refusal(response) < 0 ? response->bytes[0] - SERVICE_POSITIVE :
							  response->bytes[1];

	if (!transfer->bus.scheduled || !response->length ||
	    service == transfer->request.bytes[0] || service < SERVICE_ASSIGN_NAD ||
	    service > SERVICE_ASSIGN_FRAME_ID_RANGE)
		return 0;
	transfer->code = "scheduler";
	return why_set(
		&transfer->why, -EBUSY,
		"node 0x%02X responded to service 0x%02X of the running table, in place of this request (lin schedule off)",
		response->nad, service);
}

static int check_refusal(struct transfer *transfer)
{
	const struct transport_message *response = &transfer->response;
	int code = service_refusal(response);

	if (code < 0)
		return 0;
	transfer->code = "negative";
	return why_set(&transfer->why, -EREMOTE, "node 0x%02X refused service 0x%02X: %s (0x%02X)",
		       response->nad, response->bytes[1], service_refusal_name(code), code);
}

int transfer_exchange(struct call *call, struct transfer *transfer)
{
	int64_t longest = 0;
	int error;

	transfer->code = NULL;
	transfer->response.length = 0;
	error = send_request(call, transfer, &longest);
	if (error || transfer->request.nad == NAD_FUNCTIONAL)
		return error;
	error = receive_response(call, transfer);
	if (error == -ENODATA && longest > transfer->timing.send)
		return why_set(
			&transfer->why, error,
			"no response from NAD 0x%02X, after a frame of the request waited %jd ms for the bus, where N_As_timeout allows %jd ms (lin schedule off frees the bus)",
			transfer->request.nad, (intmax_t)(longest / US_PER_MS),
			(intmax_t)(transfer->timing.send / US_PER_MS));
	if (!error)
		error = check_service(transfer);
	return error ? error : check_refusal(transfer);
}

bool transfer_is_positive(const struct transfer *transfer)
{
	return transfer->response.length &&
	       transfer->response.bytes[0] ==
		       (uint8_t)(transfer->request.bytes[0] + SERVICE_POSITIVE);
}

/* The lock comes first, so that the check still holds when this client's turn has come. */
static int take_bus(struct call *call, unsigned int needs, uint64_t heard, struct master_bus *bus)
{
	int status = master_lock(call);

	return status == CLI_OK ? master_check(call, needs, heard, bus) : status;
}

int transfer_begin(struct call *call, struct transfer *transfer, bool awake)
{
	int status = take_bus(call, MASTER_ANSWERS | MASTER_DIAGNOSTICS, BIT(LDF_ID_SLAVE_RESPONSE),
			      &transfer->bus);

	/* Slaves fall asleep after 4 s of silence, sooner than a request is typed. */
	return status != CLI_OK || awake || transfer->bus.scheduled ? status : wake(call);
}

/* The daemon sees the command, and pauses its table. */
int transfer_sleep(struct call *call)
{
	static const uint8_t command[] = { NAD_SLEEP, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF };
	struct master_bus bus;
	int status = take_bus(call, MASTER_DIAGNOSTICS, 0, &bus);

	return status == CLI_OK && send_frame(call, command) ? call_fail(call) : status;
}

int transfer_wake(struct call *call)
{
	struct master_bus bus = { 0 };
	int status = take_bus(call, MASTER_ANSWERS, 0, &bus);

	if (status != CLI_OK || bus.scheduled)
		return status;
	if (wake(call))
		return CLI_FAILED;
	/* A daemon without this verb has no table to go on with. */
	if (client_request(&call->client, NULL, "lin wake") && !master_failed_with(call, "usage"))
		return call_fail(call);
	return CLI_OK;
}
