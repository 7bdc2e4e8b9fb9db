/* Explains a recording of the serial line, message by message. */
#pragma once

#include "common/cli.h"
#include "ctl/serial/recording.h"

/* With guessed, damaged bytes are shown without a direction. */
void decode_print(const struct cli *cli, const struct recording *recording, bool guessed);
