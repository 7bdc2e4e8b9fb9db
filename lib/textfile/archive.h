/* Tells a packed file by its first bytes, so that it is not taken for what it holds. */
#pragma once

#include <stddef.h>

/* Such as "a gzip archive", or NULL for any other data. */
const char *archive_kind(const void *data, size_t size);
