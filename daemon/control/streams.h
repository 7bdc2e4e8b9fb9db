/* The lines of monitor, record and trace. */
#pragma once

#include "control/client.h"

void streams_start(struct control *control);
