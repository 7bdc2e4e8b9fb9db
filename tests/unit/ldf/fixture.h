/* Builds the models that the LDF tests look at. */
#pragma once

#include "../unit.h"
#include "ldf/value.h"
#include "pcanlin/util.h"

/* One line, so that what follows it starts in line 2. */
#define HEADER "LIN_description_file; LIN_protocol_version = \"2.1\"; LIN_speed = 19.2 kbps; "
#define BUS    HEADER "Nodes { Master: M, 5 ms, 0.1 ms; Slaves: A, B; }\n"

/* Each fails the test on an error. The model lasts until the next call. */
const struct ldf *parse(const char *text);
const struct ldf *parse_clean(const char *format, ...) PRINTF(1, 2); /* and on a warning */
