/* Gathers the data records of a file, in any order, into an image. Private to the library. */
#pragma once

#include "cantalk/image.h"
#include "pcanlin/util.h"

struct cantalk_piece;

struct cantalk_builder {
	struct cantalk_problem *problem; /* whose line is the one being read */
	struct cantalk_piece *pieces;
	size_t count, room;
	uint8_t *pool;
	size_t pool_size, pool_room;
};

/* Describes the problem, and returns -EINVAL. */
int cantalk_builder_refuse(struct cantalk_builder *builder, const char *format, ...) PRINTF(2, 3);

int cantalk_builder_add(struct cantalk_builder *builder, uint64_t address, const uint8_t *data,
			size_t size);

/* Fills the image, unless error is already set. Frees the builder, and returns the error. */
int cantalk_builder_finish(struct cantalk_builder *builder, struct cantalk_image *image, int error);
