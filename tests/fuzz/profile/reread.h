/* What must hold for any text that is offered as a profile. */
#pragma once

#include "../fuzz.h"

/* Aborts unless the text is refused with a line, or gives settings that survive being written. */
void check_profile(const uint8_t *data, size_t size);
