/* Signals as CSV on standard output, one a row, for spreadsheets and scripts. */
#pragma once

#include "candump/candump.h"
#include "ctl/lin/reading.h"

void csv_print_heading(void);

/* Prints nothing for an error, a header, or a signal that a short frame lacks. */
void csv_print_rows(const struct candump_line *line, const struct reading *reading);
