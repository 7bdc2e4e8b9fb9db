/* The PCAN-LIN as a whole: its power, its start and its reset. */
#pragma once

#include "sim/module/state.h"

/* module must be zeroed. It starts running, with the factory settings, and needs commands_attach().
 */
void module_init(struct module *module, struct line *line);

void module_power_off(struct module *module);
void module_reboot(struct module *module, bool banner);

/* Puts the rates and the schedule in RAM to use. */
void module_initialise(struct module *module);
