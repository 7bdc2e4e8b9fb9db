#include "textfile/archive.h"

#include <string.h>

#include "pcanlin/util.h"

#define AT(offset, bytes) offset, bytes, sizeof(bytes) - 1

static const struct {
	const char *kind;
	size_t offset;
	const char *magic;
	size_t size;
} archives[] = {
	{ "a gzip archive", AT(0, "\x1F\x8B\x08") },
	{ "a zip archive", AT(0, "PK\x03\x04") },
	{ "a zip archive", AT(0, "PK\x05\x06") },
	{ "a bzip2 archive", AT(4, "1AY&SY") },
	{ "an xz archive", AT(0, "\3757zXZ\0") },
	{ "an lzma archive", AT(0, "\x5D\0\0\x80\0\xFF\xFF\xFF\xFF") },
	{ "an lzip archive", AT(0, "LZIP\x01") },
	{ "a zstd archive", AT(0, "\x28\xB5\x2F\xFD") },
	{ "an lz4 archive", AT(0, "\x04\x22\x4D\x18") },
	{ "a 7z archive", AT(0, "7z\xBC\xAF\x27\x1C") },
	{ "a rar archive", AT(0, "Rar!\x1A\x07") },
	{ "a cab archive", AT(0, "MSCF\0\0\0\0") },
	{ "an ar archive", AT(0, "!<arch>\n") },
	{ "a tar archive", AT(257, "ustar") },
};

const char *archive_kind(const void *data, size_t size)
{
	for (size_t i = 0; i < ARRAY_SIZE(archives); i++)
		if (size >= archives[i].offset + archives[i].size &&
		    !memcmp((const char *)data + archives[i].offset, archives[i].magic,
			    archives[i].size))
			return archives[i].kind;
	return NULL;
}
