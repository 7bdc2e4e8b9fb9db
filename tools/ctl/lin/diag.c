#include "ctl/lin/diag.h"

#include <ctype.h>
#include <errno.h>

#include "common/jsonline.h"
#include "ctl/lin/transfer.h"
#include "lin/service.h"

#define TIMEOUT_MAX_MS 3600000
#define GAP_MAX_MS     900 /* a node gives up on a request after a gap of 1000 */
#define IDENTITY_SIZE  6   /* the service, supplier, function and variant */

/* Decimal or 0x like every number, or a hex byte that can be nothing else: 0A, 7f. */
static int parse_nad(const struct cli *cli, const char *text, uint8_t *nad)
{
	uint64_t number;
	int error = text_to_number(text, UINT8_MAX, &number);

	if (!error)
		*nad = number;
	else if (error == -EINVAL && isxdigit((uint8_t)*text) && text_to_bytes(text, nad, 1) == 1)
		error = 0;
	if (error)
		return cli_usage(cli, "the NAD must be 1 to 255, or 0x01 to 0xFF, not '%.64s'",
				 text);
	if (*nad == NAD_SLEEP)
		return cli_usage(cli, "NAD 0 is the command to sleep (use lin sleep)");
	return CLI_OK;
}

static int parse_time(const struct call *call, const char *name, uint64_t min, uint64_t max,
		      int64_t *ms)
{
	const char *text = call_option(call, name);
	uint64_t number;

	if (!text)
		return CLI_OK;
	if (text_to_number(text, max, &number) || number < min)
		return cli_usage(&call->cli, "--%s must be %ju to %ju, in milliseconds", name,
				 (uintmax_t)min, (uintmax_t)max);
	*ms = (int64_t)number;
	return CLI_OK;
}

/* Reads the NAD, if there is one, and the options. */
static int prepare(const struct call *call, struct transfer *transfer)
{
	transfer->timeout_ms = TRANSFER_TIMEOUT_MS;
	transfer->awake = call_option(call, "no-wake");
	if ((call->count && parse_nad(&call->cli, call->words[0], &transfer->request.nad)) ||
	    parse_time(call, "timeout", 1, TIMEOUT_MAX_MS, &transfer->timeout_ms) ||
	    parse_time(call, "gap", 0, GAP_MAX_MS, &transfer->gap_ms))
		return CLI_USAGE;
	return CLI_OK;
}

static int parse_request(struct call *call, struct transport_message *request)
{
	int length = text_to_bytes(call_join(call, 1), request->bytes, sizeof(request->bytes));

	if (length == -E2BIG)
		return cli_usage(&call->cli, "a request has at most %d bytes",
				 TRANSPORT_MESSAGE_MAX);
	if (length <= 0)
		return cli_usage(&call->cli,
				 "the request must be hex bytes, such as 22 F1 90 or 22F190");
	if (request->nad == NAD_FUNCTIONAL && length > TRANSPORT_SINGLE_MAX)
		return cli_usage(&call->cli,
				 "a request to the functional NAD 0x7E has at most %d bytes",
				 TRANSPORT_SINGLE_MAX);
	request->length = length;
	return CLI_OK;
}

/* As cli_fail() does, with more keys for a script that expects some refusals. */
static int fail_refused(const struct cli *cli, const struct transport_message *response, int code)
{
	const struct cli text_only = { .program = cli->program };
	const char *name = service_refusal_name(code);
	struct why why;

	why_set(&why, 0, "node 0x%02X refused service 0x%02X: %s (0x%02X)", response->nad,
		response->bytes[1], name, code);
	if (cli->json)
		jsonline_print(json_pack("{sssssisissso}", "error", "negative", "message", why.text,
					 "nad", response->nad, "code", code, "name", name, "data",
					 jsonline_hex(response->bytes, response->length)));
	return cli_fail(&text_only, "negative", "%s", why.text);
}

static int ask(struct call *call, struct transfer *transfer)
{
	int status = transfer_run(call, transfer);
	int code = service_refusal(&transfer->response);

	return status == CLI_OK && code >= 0 ? fail_refused(&call->cli, &transfer->response, code) :
					       status;
}

static bool is_positive(const struct transfer *transfer)
{
	return transfer->response.bytes[0] ==
	       (uint8_t)(transfer->request.bytes[0] + SERVICE_POSITIVE);
}

int diag_run(struct call *call)
{
	struct transfer transfer = { 0 };
	const struct transport_message *response = &transfer.response;
	char text[3 * TRANSPORT_MESSAGE_MAX];
	struct report report;

	if (prepare(call, &transfer) || parse_request(call, &transfer.request))
		return CLI_USAGE;
	if (ask(call, &transfer))
		return CLI_FAILED;
	report_init(&report, &call->cli);
	if (response->length) {
		if (!is_positive(&transfer))
			cli_warn(&call->cli,
				 "a response to service 0x%02X should not start with 0x%02X",
				 transfer.request.bytes[0], response->bytes[0]);
		report_number(&report, "nad", "0x%02X", response->nad);
		report_number(&report, "length", "%zu", response->length);
		report_value(
			&report, "data",
			text_from_bytes(text, sizeof(text), response->bytes, response->length, " "),
			jsonline_hex(response->bytes, response->length));
	}
	report_print(&report);
	return CLI_OK;
}

int diag_identify(struct call *call)
{
	/* Identifier 0 is the product, and 0x7FFF and 0xFFFF are any supplier and any function. */
	struct transfer transfer = {
		.request = { NAD_WILDCARD,
			     6,
			     { SERVICE_READ_BY_IDENTIFIER, 0, 0xFF, 0x7F, 0xFF, 0xFF } },
	};
	const struct transport_message *response = &transfer.response;
	char text[3 * TRANSPORT_FRAME_SIZE];
	struct report report;

	if (prepare(call, &transfer))
		return CLI_USAGE;
	if (transfer.request.nad == NAD_FUNCTIONAL)
		return cli_usage(&call->cli, "no node responds to the functional NAD 0x7E");
	if (ask(call, &transfer))
		return CLI_FAILED;
	if (!is_positive(&transfer) || response->length < IDENTITY_SIZE)
		return cli_fail(&call->cli, "transport",
				"node 0x%02X responded with %s, which is no product identification",
				response->nad,
				text_from_bytes(text, sizeof(text), response->bytes,
						response->length, " "));
	report_init(&report, &call->cli);
	report_number(&report, "nad", "0x%02X", response->nad);
	report_number(&report, "supplier", "0x%04X", (unsigned int)get_le(response->bytes + 1, 2));
	report_number(&report, "function", "0x%04X", (unsigned int)get_le(response->bytes + 3, 2));
	report_number(&report, "variant", "%u", response->bytes[5]);
	report_print(&report);
	return CLI_OK;
}

static int end_quietly(const struct cli *cli, int status)
{
	if (status == CLI_OK && cli->json)
		jsonline_print(json_object());
	return status;
}

int diag_sleep(struct call *call)
{
	return end_quietly(&call->cli, transfer_sleep(call));
}

int diag_wake(struct call *call)
{
	return end_quietly(&call->cli, transfer_wake(call));
}
