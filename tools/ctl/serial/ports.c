#include "ctl/serial/ports.h"

#include <errno.h>
#include <glob.h>
#include <libserialport.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/jsonline.h"
#include "common/table.h"

enum column {
	DEVICE,
	BY_ID,
	DESCRIPTION,
	COLUMNS
};

static const char *const headings[COLUMNS] = { "DEVICE", "STABLE NAME", "DESCRIPTION" };
static const char *const names[COLUMNS] = { "device", "by-id", "description" };

static const char *find_link(const glob_t *links, const char *device)
{
	char target[PATH_MAX];

	for (size_t i = 0; i < links->gl_pathc; i++)
		if (realpath(links->gl_pathv[i], target) && !strcmp(target, device))
			return links->gl_pathv[i];
	return "";
}

static int compare_rows(const void *a, const void *b)
{
	return strverscmp(*(char *const *)a, *(char *const *)b);
}

static void fill(struct table *table, struct sp_port **ports)
{
	glob_t links = { 0 };

	glob("/dev/serial/by-id/*", 0, NULL, &links);
	for (; *ports; ports++) {
		const char *device = sp_get_port_name(*ports);
		const char *description = sp_get_port_description(*ports);

		table_add(table, device);
		table_add(table, find_link(&links, device));
		table_add(table, description ? description : "");
	}
	globfree(&links);
}

static void print_json(const struct table *table)
{
	json_t *ports = cli_need(json_array());

	for (size_t row = COLUMNS; row < table->count; row += COLUMNS) {
		json_t *port = cli_need(json_object());

		for (size_t i = 0; i < COLUMNS; i++)
			json_object_set_new(port, names[i], json_string(table->cells[row + i]));
		json_array_append_new(ports, port);
	}
	jsonline_print(json_pack("{so}", "ports", ports));
}

int ports_print(const struct cli *cli)
{
	struct table table = { .columns = COLUMNS };
	struct sp_port **ports;

	if (sp_list_ports(&ports) != SP_OK)
		return cli_fail(cli, "port", "cannot list the ports in /sys/class/tty: %s",
				strerror(errno));
	table_add_row(&table, headings);
	fill(&table, ports);
	sp_free_port_list(ports);
	qsort(table.cells + COLUMNS, table.count / COLUMNS - 1, COLUMNS * sizeof(char *),
	      compare_rows);

	if (cli->json)
		print_json(&table);
	else if (table.count == COLUMNS)
		cli_warn(cli, "there is no serial port (is the adapter plugged in?)");
	else if (cli->terminal)
		table_print(&table);
	else
		for (size_t i = COLUMNS; i < table.count; i++)
			printf("%s=%s%c", names[i % COLUMNS], table.cells[i],
			       i % COLUMNS == DESCRIPTION ? '\n' : ' ');
	table_free(&table);
	return CLI_OK;
}
