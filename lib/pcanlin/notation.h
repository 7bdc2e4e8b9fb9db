/* SocketCAN frames as cansend reads and candump -L writes them: 123#0A0B0C, 12345678#R2. */
#pragma once

#include <linux/can.h>

#include "pcanlin/pcanlin.h"
#include "pcanlin/text.h"

#define NOTATION_SIZE 32

/* An ID of up to 3 digits is standard, and one of 8 extended or an error. Fails with -EINVAL. */
int notation_parse(const char *text, struct can_frame *frame, struct why *why);

/* Returns out. */
char *notation_format(const struct can_frame *frame, char out[NOTATION_SIZE]);

struct can_frame can_to_socket(const struct pcanlin_can *can);
struct pcanlin_can can_from_socket(const struct can_frame *frame);

/* A frame that was seen on the LIN bus, as a standard data frame. */
struct can_frame lin_to_socket(const struct pcanlin_lin *lin);
