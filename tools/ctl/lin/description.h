/* Reads a user's LDF, and tells the user about its mistakes. */
#pragma once

#include "ctl/verb.h"
#include "ldf/ldf.h"
#include "textfile/textfile.h"

/* The option that names the file, for a verb's table */
#define DESCRIPTION_OPTION(help)                     \
	{                                            \
		"ldf", 0, "FILE", help, OPERAND_FILE \
	}

/* Both print the warnings, and return NULL after a message. ldf_free() releases the result. */
struct ldf *description_read(const struct cli *cli, const char *path);
struct ldf *description_parse(const struct cli *cli, const char *path, const struct textfile *file);
