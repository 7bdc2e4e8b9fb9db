/* The verbs read and write. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/jsonline.h"
#include "common/outfile.h"
#include "foreign.h"
#include "session.h"
#include "textfile/textfile.h"
#include "verbs.h"

#define DUMP_WIDTH 16U

static void print_dump(const struct cantalk_segment *range)
{
	for (uint32_t at = 0; at < range->size; at += DUMP_WIDTH) {
		uint32_t count = MIN(range->size - at, DUMP_WIDTH);
		char hex[DUMP_WIDTH * 3], text[DUMP_WIDTH + 1] = "";
		const uint8_t *bytes = range->data + at;

		for (uint32_t i = 0; i < count; i++)
			text[i] = (char)(bytes[i] >= ' ' && bytes[i] <= '~' ? bytes[i] : '.');
		printf("%06X  %-*s |%s|\n", range->address + at, (int)sizeof(hex),
		       text_from_bytes(hex, sizeof(hex), bytes, count, " "), text);
	}
}

static json_t *range_facts(const struct cantalk_segment *range)
{
	return json_pack("{sisi}", "address", range->address, "bytes", range->size);
}

static int deliver(struct session *session, const char *output, unsigned int node,
		   const struct cantalk_segment *range)
{
	struct why why;

	progress_clear(&session->progress);
	if (outfile_is_stdout(output)) {
		fwrite(range->data, 1, range->size, stdout);
	} else if (output) {
		if (outfile_write(output, range->data, range->size, &why))
			return cli_fail(session->cli, "file", "%s", why.text);
		session_report(session, node, range_facts(range));
	} else if (session->cli->json) {
		json_t *facts = range_facts(range);

		json_object_set_new(facts, "data", jsonline_hex(range->data, range->size));
		session_report(session, node, facts);
	} else {
		if (session->client.broadcast)
			printf("node %u:\n", node);
		print_dump(range);
	}
	return CLI_OK;
}

static int check_output(const struct options *options)
{
	const struct cli *cli = options->cli;
	struct why why;

	if (!options->output)
		return CLI_OK;
	if (options->node == CANTALK_BROADCAST)
		return cli_usage(cli, "--output takes the bytes of one node; name it with --node");
	if (outfile_is_stdout(options->output) && (cli->json || cli->terminal))
		return cli_usage(cli,
				 "raw bytes cannot go to a terminal or into JSON; name a file");
	if (!outfile_is_stdout(options->output) && outfile_check(options->output, &why))
		return cli_fail(cli, "file", "%s", why.text);
	return CLI_OK;
}

int verb_read(const struct options *options)
{
	struct cantalk_segment range = { .size = CANTALK_WORD };
	struct session session;
	unsigned int node;
	uint64_t nodes;
	uint8_t *data;
	int status = options_address(options, options->arguments[0], &range.address);

	if (!status)
		status = options_length(options, options->arguments[1], range.address, &range.size);
	if (!status)
		status = check_output(options);
	if (!status)
		status = session_open(&session, options);
	if (status)
		return status;

	range.data = data = cli_need(malloc(range.size));
	cantalk_roll_call(&session.client);
	for (nodes = cantalk_healthy(&session.client); cantalk_next_node(&nodes, &node);)
		if (cantalk_read(&session.client, node, range.address, data, range.size))
			status = deliver(&session, options->output, node, &range);
	free(data);
	return session_finish(&session) ? CLI_FAILED : status;
}

static int parse_bytes(const struct options *options, struct textfile *bytes)
{
	size_t room = 1;

	for (int i = 1; i < options->count; i++)
		room += strlen(options->arguments[i]);
	*bytes = (struct textfile){ cli_need(malloc(room)), 0 };
	for (int i = 1; i < options->count; i++) {
		const char *text = options->arguments[i];
		int count = text_to_bytes(text, (uint8_t *)bytes->data + bytes->size,
					  room - bytes->size);

		if (count <= 0)
			return cli_usage(
				options->cli,
				"'%s' is not hex bytes such as DEADBEEF (for a file, use -i)",
				text);
		bytes->size += (size_t)count;
	}
	return CLI_OK;
}

/* Text may well be meant for RAM, where a mistake also does no lasting harm. */
static int check_raw(const struct options *options, const struct textfile *file)
{
	const struct cli *cli = options->cli;
	const char *path = options->input;
	struct why why;

	if (options->given & GIVEN(FORMAT))
		return options->format == CANTALK_BINARY ?
			       CLI_OK :
			       cli_usage(cli, "write takes raw bytes only; records go with flash");
	if (foreign_format(file, &why))
		return cli_fail(cli, "image", "%s: %s (%s)", path, why.text, AS_IT_IS);
	if (cantalk_image_format((const uint8_t *)file->data, file->size) != CANTALK_BINARY)
		return cli_fail(cli, "image", "%s: records, which go with flash (%s)", path,
				AS_IT_IS);
	if (!foreign_text(file))
		return CLI_OK;
	if (options->given & GIVEN(FLASH))
		return cli_fail(cli, "image", "%s: text, not raw bytes (%s)", path, AS_IT_IS);
	cli_warn(
		cli,
		"%s: text, whose characters are written as they are (--format binary confirms that)",
		path);
	return CLI_OK;
}

/* The caller frees the bytes, whatever the status. */
static int load_bytes(const struct options *options, struct textfile *bytes)
{
	struct why why;

	if ((options->count > 1) == (options->input != NULL))
		return cli_usage(options->cli, "write takes either hex bytes or -i FILE");
	if (!options->input)
		return parse_bytes(options, bytes);
	if (textfile_read_bytes(bytes, options->input, CANTALK_ADDRESS_SPACE, &why))
		return cli_fail(options->cli, "file", "%s", why.text);
	if (!bytes->size)
		return cli_fail(options->cli, "file", "%s: the file is empty", options->input);
	return check_raw(options, bytes);
}

static int write_range(const struct options *options, struct cantalk_segment *range)
{
	const struct cantalk_image image = { .segments = range, .count = 1, .size = range->size };
	struct session session;
	struct cantalk_client *client = &session.client;

	if (session_open(&session, options))
		return CLI_FAILED;
	cantalk_roll_call(client);
	if (options->given & GIVEN(FLASH)) {
		client->without_download = UINT64_MAX;
		cantalk_flash(client, &image);
		cantalk_verify(client, &image);
	} else {
		cantalk_write(client, range->address, range->data, range->size);
	}
	session_report_all(&session, range_facts(range));
	return session_finish(&session);
}

int verb_write(const struct options *options)
{
	struct textfile bytes = { 0 };
	struct cantalk_segment range;
	int status = options_address(options, options->arguments[0], &range.address);

	if (!status)
		status = load_bytes(options, &bytes);
	if (!status)
		status = options_check_range(options, range.address, bytes.size);
	if (!status) {
		range.data = (const uint8_t *)bytes.data;
		range.size = (uint32_t)bytes.size;
		status = write_range(options, &range);
	}
	textfile_free(&bytes);
	return status;
}
