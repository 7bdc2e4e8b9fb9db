/* What the module's settings say about a LIN frame. Valid while the module is up. No I/O. */
#pragma once

#include <linux/can.h>

#include "module/module.h"

uint32_t facts_bitrate(const struct module *module);

/* The longest that LIN allows a frame of this length to take */
int64_t facts_frame_time(const struct module *module, unsigned int length);

/* The longest that a header for this ID keeps the bus, if nobody answers it */
int64_t facts_silence_time(const struct module *module, uint8_t id);

/* The frame with which the module answers this ID. Returns false if it has none that is known. */
bool facts_own_frame(const struct module *module, uint8_t id, struct can_frame *frame);

/* The command that sends a frame, or the header alone for a remote frame */
struct pcanlin_frame facts_request(const struct can_frame *frame);

/* That command's time on the serial line. The header starts when it has arrived. */
int64_t facts_request_time(const struct module *module, size_t data_bytes);
