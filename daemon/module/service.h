/* Steps that need nothing but the runner: flash, a restart, and the module's counters. */
#pragma once

#include "module/runner.h"

int service_flash(struct runner *runner, struct job *job);

/* Sends the command of JOB_RESET or JOB_DEFAULTS, which has no answer. */
int service_restart(struct runner *runner, struct job *job);

int service_read_counters(struct runner *runner, struct job *job);
int service_clear_counters(struct runner *runner, struct job *job);
