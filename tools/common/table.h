/* Rows of text, printed in aligned columns. A heading is a row like any other. */
#pragma once

#include <stddef.h>

#define TABLE_MAX_COLUMNS 16

/* Start with { .columns = N }. */
struct table {
	size_t columns;
	size_t count; /* of cells */
	char **cells;
};

/* Adds an escaped copy of one cell. Cells fill the rows from left to right. */
void table_add(struct table *table, const char *text);

/* Adds one cell for each column. */
void table_add_row(struct table *table, const char *const *cells);

/* Prints the table on stdout, and leaves it empty. */
void table_print(struct table *table);

void table_free(struct table *table);
