#include "common/table.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/cli.h"

#define GAP 2

void table_add(struct table *table, const char *text)
{
	table->cells = cli_need(reallocarray(table->cells, table->count + 1, sizeof(char *)));
	table->cells[table->count++] = cli_escape(text);
}

void table_add_row(struct table *table, const char *const *cells)
{
	for (size_t i = 0; i < table->columns; i++)
		table_add(table, cells[i]);
}

static int count_characters(const char *utf8)
{
	int count = 0;

	for (; *utf8; utf8++)
		count += (*utf8 & 0xC0) != 0x80;
	return count;
}

void table_print(struct table *table)
{
	int widths[TABLE_MAX_COLUMNS] = { 0 };
	int padding = 0; /* held back until text follows, so that no line ends in spaces */

	assert(table->columns && table->columns <= TABLE_MAX_COLUMNS);
	for (size_t i = 0; i < table->count; i++) {
		int *width = &widths[i % table->columns];

		*width = MAX(*width, count_characters(table->cells[i]));
	}
	for (size_t i = 0; i < table->count; i++) {
		const char *cell = table->cells[i];
		size_t column = i % table->columns;

		if (*cell) {
			printf("%*s%s", padding, "", cell);
			padding = 0;
		}
		padding += widths[column] - count_characters(cell) + GAP;
		if (column + 1 == table->columns || i + 1 == table->count) {
			putchar('\n');
			padding = 0;
		}
	}
	table_free(table);
}

void table_free(struct table *table)
{
	for (size_t i = 0; i < table->count; i++)
		free(table->cells[i]);
	free(table->cells);
	*table = (struct table){ .columns = table->columns };
}
