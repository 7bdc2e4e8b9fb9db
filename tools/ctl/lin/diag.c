#include "ctl/lin/diag.h"

#include <errno.h>

#include "common/jsonline.h"
#include "ctl/lin/target.h"
#include "lin/service.h"

#define IDENTITY_SIZE 6 /* the service, supplier, function and variant */

static int parse_request(struct call *call, struct transport_message *request)
{
	int length = text_to_bytes(call_join(call, 1), request->bytes, sizeof(request->bytes));

	if (length == -E2BIG)
		return cli_usage(&call->cli, "a request has at most %d bytes",
				 TRANSPORT_MESSAGE_MAX);
	if (length <= 0)
		return cli_usage(&call->cli,
				 "the request must be hex bytes, such as 22 F1 90 or 22F190");
	request->length = length;
	return CLI_OK;
}

/* As cli_fail() does, with more keys for a script that expects some refusals. */
static int fail_refused(const struct cli *cli, const struct transfer *transfer)
{
	const struct transport_message *response = &transfer->response;
	const struct cli text_only = { .program = cli->program };
	int code = service_refusal(response);

	if (cli->json)
		jsonline_print(json_pack("{sssssisissso}", "error", transfer->code, "message",
					 transfer->why.text, "nad", response->nad, "code", code,
					 "name", service_refusal_name(code), "data",
					 jsonline_hex(response->bytes, response->length)));
	return cli_fail(&text_only, transfer->code, "%s", transfer->why.text);
}

static void explain_silence(struct call *call, const struct target *target, struct why *why)
{
	const struct ldf_node *node = target->node;
	struct role played;

	if (!description_find_played(&target->description, call, &played) &&
	    role_plays(&played, node))
		text_append(why->text, sizeof(why->text),
			    "; the module plays %.64s, and answers no diagnostic request",
			    node->name);
	else if (node->initial_nad != LDF_NONE && node->initial_nad != node->nad)
		text_append(why->text, sizeof(why->text),
			    "; a new %.64s has NAD 0x%02X until lin configure", node->name,
			    node->initial_nad);
}

static int ask(struct call *call, const struct target *target, struct transfer *transfer)
{
	int error;

	transfer->request.nad = target->nad;
	transfer->timing = target->timing;
	if (transfer_begin(call, transfer, call_option(call, "no-wake")))
		return CLI_FAILED;
	error = transfer_exchange(call, transfer);
	if (!error)
		return CLI_OK;
	if (!transfer->code)
		return call_fail(call);
	if (error == -EREMOTE)
		return fail_refused(&call->cli, transfer);
	if (error == -ENODATA && target->node)
		explain_silence(call, target, &transfer->why);
	return cli_fail(&call->cli, transfer->code, "%s", transfer->why.text);
}

static int request(struct call *call, const struct target *target, struct transfer *transfer)
{
	const struct transport_message *response = &transfer->response;
	char text[3 * TRANSPORT_MESSAGE_MAX];
	struct report report;

	if (target->nad == NAD_FUNCTIONAL && transfer->request.length > TRANSPORT_SINGLE_MAX)
		return cli_usage(&call->cli,
				 "a request to the functional NAD 0x7E has at most %d bytes",
				 TRANSPORT_SINGLE_MAX);
	if (ask(call, target, transfer))
		return CLI_FAILED;
	report_init(&report, &call->cli);
	if (response->length) {
		if (!transfer_is_positive(transfer))
			cli_warn(&call->cli,
				 "a response to service 0x%02X should not start with 0x%02X",
				 transfer->request.bytes[0], response->bytes[0]);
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

int diag_run(struct call *call)
{
	struct transfer transfer = { 0 };
	struct target target;
	int status;

	if (parse_request(call, &transfer.request))
		return CLI_USAGE;
	status = target_find(&target, call, call->words[0], true);
	if (status == CLI_OK)
		status = request(call, &target, &transfer);
	description_close(&target.description);
	return status;
}

static void compare_product(const struct cli *cli, const struct target *target, int supplier,
			    int function)
{
	const struct ldf_node *node = target->node;

	if (node && node->supplier != LDF_NONE && node->function != LDF_NONE &&
	    (node->supplier != supplier || node->function != function))
		cli_warn(cli, "in %s, %s has supplier 0x%04X and function 0x%04X",
			 target->description.path, node->name, node->supplier, node->function);
}

static int identify(struct call *call, const struct target *target)
{
	/* Identifier 0 is the product, and 0x7FFF and 0xFFFF are any supplier and any function. */
	struct transfer transfer = {
		.request = { .length = 6,
			     .bytes = { SERVICE_READ_BY_IDENTIFIER, 0, 0xFF, 0x7F, 0xFF, 0xFF } },
	};
	const struct transport_message *response = &transfer.response;
	char text[3 * TRANSPORT_FRAME_SIZE];
	struct report report;
	int supplier, function;

	if (target->nad == NAD_FUNCTIONAL)
		return cli_usage(&call->cli, "no node responds to the functional NAD 0x7E");
	if (ask(call, target, &transfer))
		return CLI_FAILED;
	if (!transfer_is_positive(&transfer) || response->length < IDENTITY_SIZE)
		return cli_fail(&call->cli, "transport",
				"node 0x%02X responded with %s, which is no product identification",
				response->nad,
				text_from_bytes(text, sizeof(text), response->bytes,
						response->length, " "));
	supplier = (int)get_le(response->bytes + 1, 2);
	function = (int)get_le(response->bytes + 3, 2);
	report_init(&report, &call->cli);
	report_number(&report, "nad", "0x%02X", response->nad);
	report_number(&report, "supplier", "0x%04X", supplier);
	report_number(&report, "function", "0x%04X", function);
	report_number(&report, "variant", "%u", response->bytes[5]);
	report_print(&report);
	compare_product(&call->cli, target, supplier, function);
	return CLI_OK;
}

int diag_identify(struct call *call)
{
	struct target target;
	int status = target_find(&target, call, call->count ? call->words[0] : "0x7F", false);

	if (status == CLI_OK)
		status = identify(call, &target);
	description_close(&target.description);
	return status;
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
