/* Fits an LDF's schedule table to the module, whose schedule is a fixed list of headers. */
#pragma once

#include "common/cli.h"
#include "ldf/ldf.h"
#include "pcanlin/settings.h"

/* Names lin.schedule, and warns of each way in which it differs. Returns the exit status. */
int schedule_convert(const struct cli *cli, const char *path, const struct ldf_schedule *table,
		     struct settings *settings);
