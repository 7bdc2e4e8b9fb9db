#include "ctl/lin/commission.h"

#include <errno.h>
#include <string.h>

#include "common/jsonline.h"
#include "ctl/lin/target.h"
#include "lin/configure.h"
#include "lin/lookup.h"
#include "lin/role.h"
#include "lin/service.h"

enum result {
	CONFIGURED,
	SKIPPED,
	FAILED,
};

/* What has happened to one node */
struct outcome {
	const struct ldf_node *node;
	enum result result;
	const char *code; /* of the failure */
	char text[1024];
	unsigned int frames;
	bool saved;
};

struct commission {
	struct call *call;
	const struct description *description;
	struct role played; /* by the module */
	struct transfer transfer;
	struct report report;
	json_t *nodes;
	size_t configured, failed;
	const char *code; /* of the first failure */
};

static void tell(struct outcome *outcome, const char *separator, const char *text)
{
	text_append(outcome->text, sizeof(outcome->text), "%s%s", *outcome->text ? separator : "",
		    text);
}

/* These fail as transfer_exchange() does. */
static int send_single(struct commission *commission, const uint8_t frame[TRANSPORT_FRAME_SIZE])
{
	struct transfer *transfer = &commission->transfer;
	struct transport_receiver request = { 0 };
	int error;

	transport_receive(&request, frame, &transfer->why);
	transfer->request = request.message;
	error = transfer_exchange(commission->call, transfer);
	if (error || transfer_is_positive(transfer))
		return error;
	transfer->code = "transport";
	return why_set(
		&transfer->why, -EPROTO, "node 0x%02X responded to service 0x%02X with 0x%02X",
		transfer->response.nad, transfer->request.bytes[0], transfer->response.bytes[0]);
}

static int send_command(struct commission *commission, const struct ldf_slot *command)
{
	uint8_t frame[TRANSPORT_FRAME_SIZE];
	int error = configure_request(command, frame, &commission->transfer.why);

	if (!error)
		return send_single(commission, frame);
	commission->transfer.code = "file";
	return error;
}

static int identify(struct commission *commission, const struct ldf_node *node)
{
	uint8_t frame[TRANSPORT_FRAME_SIZE];

	configure_identify(node, frame);
	return send_single(commission, frame);
}

/* Says which step failed, unless the failure is the client's. Returns the error. */
static int fail(const struct commission *commission, struct outcome *outcome, const char *step,
		int error)
{
	if (!commission->transfer.code)
		return error;
	outcome->result = FAILED;
	outcome->code = commission->transfer.code;
	tell(outcome, ", then ", step);
	text_append(outcome->text, sizeof(outcome->text), " failed: %s",
		    commission->transfer.why.text);
	return error;
}

/* Not every node still listens to its initial NAD once it has the other. */
static int assign_nad(struct commission *commission, struct outcome *outcome)
{
	const struct ldf_node *node = outcome->node;
	const struct ldf_slot command = { .kind = LDF_SLOT_ASSIGN_NAD, .node = node };
	int error = send_command(commission, &command);
	struct why *why = &commission->transfer.why;

	if (!error) {
		text_append(outcome->text, sizeof(outcome->text), "NAD 0x%02X -> 0x%02X",
			    node->initial_nad, node->nad);
		return 0;
	}
	if (error == -ENODATA)
		error = identify(commission, node);
	if (error == -ENODATA)
		why_set(why, 0,
			"no response from NAD 0x%02X or 0x%02X (check the product ID, the bit rate and the power)",
			node->initial_nad, node->nad);
	if (error)
		return fail(commission, outcome, "AssignNAD", error);
	text_append(outcome->text, sizeof(outcome->text), "already had NAD 0x%02X", node->nad);
	return 0;
}

static unsigned int frames_of(const struct ldf_slot *command)
{
	const struct ldf_node *node = command->node;
	unsigned int count = 0;

	if (command->frame)
		return 1;
	for (size_t i = command->bytes[0];
	     i < MIN(command->bytes[0] + (size_t)CONFIGURE_RANGE_SIZE, node->configurable_count);
	     i++)
		count += node->configurables[i].frame &&
			 node->configurables[i].frame->id != LDF_NONE;
	return count;
}

static int assign_frames(struct commission *commission, struct outcome *outcome)
{
	struct ldf_slot command;
	size_t next = 0;
	struct why done;
	int error = 0;

	while (!error && configure_next_frames(outcome->node, &next, &command)) {
		error = send_command(commission, &command);
		if (!error)
			outcome->frames += frames_of(&command);
	}
	why_set(&done, 0, "%u frame ID%s", outcome->frames, outcome->frames == 1 ? "" : "s");
	if (outcome->frames)
		tell(outcome, ", ", done.text);
	return error ? fail(commission, outcome, command.name, error) : 0;
}

/* LIN leaves this service to the node's maker. A node without it refuses, or keeps silent. */
static int save(struct commission *commission, struct outcome *outcome)
{
	const struct ldf_slot command = { .kind = LDF_SLOT_SAVE_CONFIGURATION,
					  .node = outcome->node };
	int error = send_command(commission, &command);
	int refusal = service_refusal(&commission->transfer.response);

	outcome->saved = !error;
	if (error && error != -ENODATA && refusal != SERVICE_UNSUPPORTED &&
	    refusal != SERVICE_UNSUPPORTED_FUNCTION)
		return fail(commission, outcome, "SaveConfiguration", error);
	tell(outcome, ", ",
	     !error	       ? "saved" :
	     error == -ENODATA ? "not saved (no response to SaveConfiguration)" :
				 "not saved (the node lacks SaveConfiguration)");
	return 0;
}

static int configure(struct commission *commission, struct outcome *outcome)
{
	const struct ldf_node *node = outcome->node;
	bool renamed = node->initial_nad != LDF_NONE && node->initial_nad != node->nad;
	int error = renamed ? assign_nad(commission, outcome) : 0;

	if (!error)
		error = assign_frames(commission, outcome);
	if (error)
		return error;
	if (renamed || outcome->frames)
		return configure_is_modern(node) && !call_option(commission->call, "no-save") ?
			       save(commission, outcome) :
			       0;
	error = identify(commission, node);
	if (error)
		return fail(commission, outcome, "ReadByIdentifier", error);
	tell(outcome, "", "it responds, and the LDF has nothing to assign");
	return 0;
}

/* Why the node gets no request, or NULL. */
static const char *exemption(const struct commission *commission, const struct ldf_node *node)
{
	if (node == commission->description->ldf->master)
		return "it is the master";
	if (role_plays(&commission->played, node))
		return "the module plays it";
	if (node->lin1)
		return "LIN 1.x has no configuration services";
	if (node->nad == LDF_NONE || node->nad == NAD_SLEEP)
		return "the LDF has no configured_NAD for it";
	return NULL;
}

/* The other node may be absent, as on a bench, so this is no reason to stop. */
static void warn_if_shared(const struct commission *commission, const struct ldf_node *node)
{
	const struct description *description = commission->description;

	for (size_t i = 0; i < description->ldf->node_count; i++) {
		const struct ldf_node *other = description->ldf->nodes[i];

		if (other == node || other->nad != node->nad || exemption(commission, other))
			continue;
		cli_warn(
			&commission->call->cli,
			"%s gives NAD 0x%02X to both %s and %s, so a request for one reaches the other too",
			description->path, node->nad, node->name, other->name);
		return;
	}
}

static void record(struct commission *commission, const struct outcome *outcome)
{
	static const char *const results[] = { "configured", "skipped", "failed" };
	const struct ldf_node *node = outcome->node;
	json_t *object =
		cli_need(json_pack("{sosssosisb}", "name", jsonline_string(node->name), "result",
				   results[outcome->result], "text", jsonline_string(outcome->text),
				   "frames", outcome->frames, "saved", outcome->saved));

	if (node->nad != LDF_NONE)
		json_object_set_new(object, "nad", json_integer(node->nad));
	if (outcome->code)
		json_object_set_new(object, "error", json_string(outcome->code));
	json_array_append_new(commission->nodes, object);
	report_text(&commission->report, node->name, "%s: %s", results[outcome->result],
		    outcome->text);
	commission->configured += outcome->result == CONFIGURED;
	if (outcome->result == FAILED && !commission->failed++)
		commission->code = outcome->code;
}

/* Returns the exit status, where a node's own failure does not count. */
static int visit(struct commission *commission, const struct ldf_node *node)
{
	const char *reason = exemption(commission, node);
	struct transfer *transfer = &commission->transfer;
	struct outcome outcome = { .node = node };
	struct call *call = commission->call;

	if (reason) {
		outcome.result = SKIPPED;
		tell(&outcome, "", reason);
		record(commission, &outcome);
		return CLI_OK;
	}
	warn_if_shared(commission, node);
	transfer->timing = transfer_timing_of(&node->timing);
	target_read_times(call, &transfer->timing);
	if (!commission->configured && !commission->failed) {
		if (transfer_begin(call, transfer, call_option(call, "no-wake")))
			return CLI_FAILED;
		wait_defer_interrupt();
	}
	if (configure(commission, &outcome) && outcome.result != FAILED) {
		/* The nodes before this one have changed, which the user must still learn. */
		outcome.result = FAILED;
		outcome.code = call->client.code;
		tell(&outcome, ", then ", call->client.why.text);
	}
	record(commission, &outcome);
	return CLI_OK;
}

static int conclude(struct commission *commission)
{
	const struct cli *cli = &commission->call->cli;
	const struct cli text_only = { .program = cli->program };
	const char *code = commission->configured || commission->failed ? commission->code : "name";
	json_t *object = cli_need(json_pack("{sO}", "nodes", commission->nodes));
	struct why why;

	if (commission->failed)
		why_set(&why, 0, "%zu of %zu nodes could not be configured", commission->failed,
			commission->failed + commission->configured);
	else
		why_set(&why, 0, "there is no node to configure");
	if (code) {
		json_object_set_new(object, "error", json_string(code));
		json_object_set_new(object, "message", json_string(why.text));
	}
	json_decref(commission->report.object);
	commission->report.object = object;
	report_print(&commission->report);
	return code ? cli_fail(&text_only, code, "%s", why.text) : CLI_OK;
}

static int visit_all(struct commission *commission, const struct ldf_node *only)
{
	const struct ldf *ldf = commission->description->ldf;
	int status = CLI_OK;

	report_init(&commission->report, &commission->call->cli);
	commission->nodes = cli_need(json_array());
	for (size_t i = 0; i < ldf->node_count && status == CLI_OK && !wait_deferred(); i++)
		if (only ? ldf->nodes[i] == only : ldf->nodes[i] != ldf->master)
			status = visit(commission, ldf->nodes[i]);
	if (status == CLI_OK)
		status = conclude(commission);
	else
		report_free(&commission->report);
	json_decref(commission->nodes);
	return status;
}

static int commission_nodes(struct call *call, const struct description *description)
{
	struct commission commission = { .call = call, .description = description };
	const struct ldf_node *only = NULL;
	struct why why;

	if (call->count) {
		only = lookup_node(description->ldf, call->words[0], &why);
		if (!only)
			return cli_fail(&call->cli, "name", "%s %s", description->path, why.text);
	}
	if (description_find_played(description, call, &commission.played))
		return call_fail(call);
	return visit_all(&commission, only);
}

int commission_run(struct call *call)
{
	struct transfer_timing timing = { 0 };
	struct description description;
	int status;

	if (target_read_times(call, &timing))
		return CLI_USAGE;
	status = description_open(&description, call, true);
	if (status == CLI_OK)
		status = commission_nodes(call, &description);
	description_close(&description);
	return status;
}
