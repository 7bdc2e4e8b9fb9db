#include "session.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "common/jsonline.h"
#include "common/wait.h"

#define CELL_SIZE 32

static void show_progress(void *context, const char *stage, size_t done, size_t total)
{
	struct session *session = context;

	progress_show(&session->progress, stage, done, total);
}

int session_open(struct session *session, const struct options *options)
{
	struct cantalk_client *client = &session->client;
	struct why why;

	*session = (struct session){ .cli = options->cli };
	if (canbus_open(&session->can, options->interface, CANTALK_REPLY_ID, &why))
		return cli_fail(options->cli, "interface", "%s", why.text);
	session->can.gap = options->gap;
	cantalk_init(client, &session->can.bus, options->node, &options->settings);
	client->progress = show_progress;
	client->context = session;
	if (options->given & GIVEN(WORDS))
		client->without_blocks = client->without_download = UINT64_MAX;
	wait_catch_interrupt();
	return CLI_OK;
}

static const char *format_cell(char *out, const char *key, const json_t *value)
{
	bool is_address = !strcmp(key, "address") || !strcmp(key, "entry");

	if (json_is_string(value))
		return json_string_value(value);
	snprintf(out, CELL_SIZE, is_address ? "0x%06llX" : "%lld", json_integer_value(value));
	return out;
}

static void add_heading(struct table *table, json_t *row)
{
	const char *key;
	json_t *value;

	table->columns = json_object_size(row);
	json_object_foreach(row, key, value) {
		char title[CELL_SIZE] = "";

		for (size_t i = 0; key[i] && i < sizeof(title) - 1; i++)
			title[i] = (char)toupper(key[i]);
		table_add(table, title);
	}
}

static void print_row(struct session *session, json_t *row)
{
	const char *key, *separator = "";
	char cell[CELL_SIZE];
	json_t *value;

	if (session->cli->terminal && !session->table.count)
		add_heading(&session->table, row);
	json_object_foreach(row, key, value) {
		if (session->cli->terminal)
			table_add(&session->table, format_cell(cell, key, value));
		else
			printf("%s%s=%s", separator, key, format_cell(cell, key, value));
		separator = " ";
	}
	if (!session->cli->terminal)
		putchar('\n');
}

void session_report(struct session *session, unsigned int node, json_t *facts)
{
	json_t *row = cli_need(json_pack("{siss}", "node", node, "result", "ok"));

	progress_clear(&session->progress);
	json_object_update_new(row, facts);
	if (session->cli->json)
		jsonline_print(json_incref(row));
	else
		print_row(session, row);
	json_decref(row);
}

void session_report_all(struct session *session, json_t *facts)
{
	uint64_t nodes = cantalk_healthy(&session->client);
	unsigned int node;

	while (cantalk_next_node(&nodes, &node))
		session_report(session, node, json_incref(facts));
	json_decref(facts);
}

static void report_failure(const struct session *session, unsigned int node)
{
	const struct cantalk_outcome *outcome = &session->client.outcomes[node];
	char text[256];
	json_t *row;

	cli_note(session->cli, "%s", cantalk_outcome_text(text, sizeof(text), node, outcome));
	if (!session->cli->json)
		return;
	row = json_pack("{sisssssssi}", "node", node, "result", "failed", "error",
			cantalk_fault_code(outcome->fault), "message", text, "service",
			outcome->service);
	if (outcome->address != CANTALK_NO_ADDRESS)
		json_object_set_new(row, "address", json_integer(outcome->address));
	if (outcome->fault == CANTALK_FAULT_REFUSED)
		json_object_set_new(row, "code", json_integer(outcome->result));
	jsonline_print(row);
}

int session_finish(struct session *session)
{
	const struct cantalk_client *client = &session->client;
	uint64_t failed = client->nodes & ~cantalk_healthy(client);
	int status = failed ? CLI_FAILED : CLI_OK;
	unsigned int node;

	progress_clear(&session->progress);
	canbus_close(&session->can);
	if (session->table.count)
		table_print(&session->table);
	while (cantalk_next_node(&failed, &node))
		report_failure(session, node);
	if (client->bus_error)
		return cli_fail(session->cli,
				client->bus_error == -EINTR ? "interrupted" : "interface", "%s: %s",
				session->can.name, canbus_explain(client->bus_error));
	if (!client->nodes)
		return cli_fail(session->cli, "timeout",
				"no node answered on %s (check the bit rate and the wiring)",
				session->can.name);
	return status;
}
