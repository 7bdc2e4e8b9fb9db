/* Sends the host a received frame or an error report, as far as the forward mask asks for it. */
#pragma once

#include "sim/module/state.h"

void forward_frame(struct module *module, enum bus bus, const uint8_t *parameters, size_t length);
void forward_error(struct module *module, enum bus bus, const uint8_t *message, size_t size);
