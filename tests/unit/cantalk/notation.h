/* Frames as cansend writes them, such as "42E#10563412". */
#pragma once

#include "cantalk/protocol.h"

#define NOTATION_SIZE sizeof("123#0011223344556677")

struct cantalk_frame notation_parse(const char *text);
char *notation_format(char out[NOTATION_SIZE], const struct cantalk_frame *frame);
