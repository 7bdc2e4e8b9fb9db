/* A question before something that cannot be taken back. */
#pragma once

#include <stdbool.h>

/* Asks on stderr. Anything on stdin but y or yes is a no. */
bool confirm(const char *question);
