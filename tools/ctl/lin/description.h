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

enum description_list {
	DESCRIPTION_NODES,
	DESCRIPTION_SIGNALS,
	DESCRIPTION_SCHEDULES,
};

/*
 * Looks up a name that the user typed, in any letter case if that leaves no doubt. Returns its
 * place in the list, or -ENOENT after a message that offers other names.
 */
ssize_t description_find(const struct cli *cli, const char *path, const struct ldf *ldf,
			 enum description_list list, const char *name);
