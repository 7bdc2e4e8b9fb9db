#include "ctl/lin/scan.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "common/jsonline.h"
#include "common/progress.h"
#include "ctl/lin/master.h"
#include "ctl/settings/output.h"
#include "ldf/ldf.h"

#define SCAN_IDS LDF_ID_MASTER_REQUEST /* the rest are diagnostic or reserved */

enum outcome {
	SILENT,
	FOUND,
	PUBLISHED,
	GARBLED,
};

struct finding {
	enum outcome outcome;
	bool enhanced;
	struct frame_data data;
};

static const char *checksum_name(const struct finding *finding)
{
	return finding->enhanced ? "enhanced" : "classic";
}

/* Fails as the client does, if the scan cannot go on. */
static int probe(struct call *call, uint8_t id, struct finding *finding)
{
	struct reply reply = { 0 };
	int error = client_request(&call->client, &reply, "lin probe %u", id);
	const char *checksum = reply_find(&reply, "checksum"), *data = reply_find(&reply, "data");
	int length = data ? text_to_bytes(data, finding->data.bytes, PCANLIN_DATA_MAX) : -1;

	finding->enhanced = checksum && !strcmp(checksum, "enhanced");
	finding->data.length = MAX(length, 0);
	reply_free(&reply);
	if (!error)
		finding->outcome = length < 0 ? GARBLED : FOUND;
	else if (master_failed_with(call, "no-answer"))
		finding->outcome = SILENT;
	else if (master_failed_with(call, "published"))
		finding->outcome = PUBLISHED;
	else if (master_failed_with(call, "checksum") || master_failed_with(call, "framing"))
		finding->outcome = GARBLED;
	else
		return error;
	return 0;
}

/* Ctrl-C waits for the probe's end, so that the settings are back when the prompt returns. */
static int probe_undisturbed(struct call *call, uint8_t id, struct finding *finding)
{
	sigset_t held, usual;
	int error;

	sigemptyset(&held);
	sigaddset(&held, SIGINT);
	sigaddset(&held, SIGTERM);
	sigprocmask(SIG_BLOCK, &held, &usual);
	error = wait_interrupted() ? -EINTR : probe(call, id, finding);
	sigprocmask(SIG_SETMASK, &usual, NULL);
	return error;
}

/* Returns the number of IDs that it got through, or fails as the client does. */
static int probe_all(struct call *call, struct finding findings[SCAN_IDS])
{
	struct progress progress = { 0 };
	bool awake = false;
	int id = 0, error;

	wait_catch_interrupt();
	do {
		progress_show(&progress, "Scanning", id, SCAN_IDS);
		error = probe_undisturbed(call, id, &findings[id]);
		if (error)
			break;
		if (awake || findings[id].outcome == PUBLISHED) {
			id++;
		} else {
			/* The first header on a sleeping bus only wakes it, so that ID gets two. */
			master_pause(MASTER_WAKE_UP_US);
			awake = true;
		}
	} while (id < SCAN_IDS);
	progress_clear(&progress);
	return error && error != -EINTR ? error : id;
}

static json_t *ids_to_json(const struct finding *findings, enum outcome outcome)
{
	json_t *ids = cli_need(json_array());

	for (int id = 0; id < SCAN_IDS; id++)
		if (findings[id].outcome == outcome)
			json_array_append_new(ids, json_integer(id));
	return ids;
}

static void print_json(const struct finding *findings, bool complete)
{
	json_t *frames = cli_need(json_array());

	for (int id = 0; id < SCAN_IDS; id++) {
		const struct frame_data *data = &findings[id].data;

		if (findings[id].outcome == FOUND)
			json_array_append_new(
				frames, json_pack("{sisissso}", "id", id, "length", data->length,
						  "checksum", checksum_name(&findings[id]), "data",
						  jsonline_hex(data->bytes, data->length)));
	}
	jsonline_print(json_pack("{sosososb}", "frames", frames, "garbled",
				 ids_to_json(findings, GARBLED), "published",
				 ids_to_json(findings, PUBLISHED), "complete", complete));
}

static void print_table(const struct cli *cli, const struct finding *findings)
{
	struct table table = { .columns = 4 };

	for (int i = 0; i < SCAN_IDS; i++) {
		const struct finding *finding = &findings[i];
		char id[8], length[4], data[3 * PCANLIN_DATA_MAX];

		if (finding->outcome != FOUND)
			continue;
		snprintf(id, sizeof(id), "0x%02X", i);
		snprintf(length, sizeof(length), "%u", finding->data.length);
		text_from_bytes(data, sizeof(data), finding->data.bytes, finding->data.length, " ");
		if (!cli->terminal) {
			printf("id=%s length=%s checksum=%s data=%s\n", id, length,
			       checksum_name(finding), data);
			continue;
		}
		if (!table.count)
			table_add_row(&table,
				      (const char *[]){ "ID", "LENGTH", "CHECKSUM", "DATA" });
		table_add_row(&table, (const char *[]){ id, length, checksum_name(finding), data });
	}
	table_print(&table);
}

static int save_profile(const struct call *call, const struct finding *findings)
{
	struct settings settings = { 0 };

	for (int id = 0; id < SCAN_IDS; id++) {
		if (findings[id].outcome != FOUND)
			continue;
		settings_put(&settings, FRAME_KEY(LENGTH, id), findings[id].data.length);
		settings_put(&settings, FRAME_KEY(CHECKSUM, id), findings[id].enhanced);
	}
	return output_save(call, &settings, 0);
}

static void warn_of_gaps(const struct cli *cli, const struct finding *findings, bool complete)
{
	bool answered = false;

	for (int id = 0; id < SCAN_IDS; id++) {
		if (findings[id].outcome == PUBLISHED)
			cli_warn(cli, "0x%02X was not polled, since the module publishes it", id);
		if (findings[id].outcome == GARBLED)
			cli_warn(
				cli,
				"no length and checksum type fit 0x%02X (check the bit rate; two slaves may share the ID)",
				id);
		answered |= findings[id].outcome == FOUND || findings[id].outcome == GARBLED;
	}
	if (complete && !answered)
		cli_warn(cli, "no slave answered (check lin.bitrate, the wiring and the power)");
}

int scan_run(struct call *call)
{
	const struct cli *cli = &call->cli;
	struct finding findings[SCAN_IDS] = { 0 };
	bool profile = call_option(call, "profile") || call_option(call, "output");
	struct master_bus bus;
	int scanned;

	if (output_check(call) ||
	    master_check(call, MASTER_ANSWERS | MASTER_IDLE_BUS, BIT(SCAN_IDS) - 1, &bus))
		return CLI_FAILED;
	scanned = probe_all(call, findings);
	if (scanned < 0)
		return call_fail(call);
	warn_of_gaps(cli, findings, scanned == SCAN_IDS);
	/* Half a profile would pass for a whole one. */
	if (profile && scanned < SCAN_IDS)
		return cli_fail(cli, "cancelled", "the scan was stopped before ID 0x%02X", scanned);
	if (profile)
		return save_profile(call, findings);
	if (cli->json)
		print_json(findings, scanned == SCAN_IDS);
	else
		print_table(cli, findings);
	if (scanned == SCAN_IDS)
		return CLI_OK;
	cli_warn(cli, "the scan was stopped before ID 0x%02X", scanned);
	return CLI_FAILED;
}
