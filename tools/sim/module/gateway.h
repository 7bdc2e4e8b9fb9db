/* What the module passes from one bus to the other by itself. */
#pragma once

#include "sim/module/state.h"

void gateway_pass(struct module *module, enum bus from, const struct frame *frame);
