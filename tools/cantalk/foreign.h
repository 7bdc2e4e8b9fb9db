/* Spots a file that is no raw binary, before its bytes go to a node as they are. */
#pragma once

#include "textfile/textfile.h"

#define AS_IT_IS "--format binary takes a file as it is"

/* Whether it is an archive or in a format that cantalk lacks. If so, why names it and the cure. */
bool foreign_format(const struct textfile *file, struct why *why);

/* Whether it is text of any kind. */
bool foreign_text(const struct textfile *file);
