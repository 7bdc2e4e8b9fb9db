/*
 * Keys and values that are valid, but may not mean what was intended: 010 is ten, though candump
 * writes the ID 0x10 so. The reading stays, and the caller shows the message as a warning.
 */
#pragma once

#include "pcanlin/key.h"

/* For a key, a prefix or a section, such as lin.frame.010 */
bool doubt_key(const char *name, struct why *why);

/* For a value, or some of the words of one */
bool doubt_value(struct key key, const char *text, struct why *why);
