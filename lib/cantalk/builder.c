#include "cantalk/builder.h"

#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cantalk/protocol.h"

struct cantalk_piece {
	uint32_t address, size;
	size_t offset; /* in the pool */
	size_t line;
};

int cantalk_builder_refuse(struct cantalk_builder *builder, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(builder->problem->text, sizeof(builder->problem->text), format, arguments);
	va_end(arguments);
	return -EINVAL;
}

static int out_of_memory(struct cantalk_builder *builder)
{
	cantalk_builder_refuse(builder, "out of memory");
	return -ENOMEM;
}

static int make_room(struct cantalk_builder *builder, size_t size)
{
	if (builder->count == builder->room) {
		size_t room = builder->room * 2 + 64;
		struct cantalk_piece *pieces = reallocarray(builder->pieces, room, sizeof(*pieces));

		if (!pieces)
			return out_of_memory(builder);
		builder->pieces = pieces;
		builder->room = room;
	}
	if (size > builder->pool_room - builder->pool_size) {
		size_t room = builder->pool_room * 2 + size;
		uint8_t *pool = realloc(builder->pool, room);

		if (!pool)
			return out_of_memory(builder);
		builder->pool = pool;
		builder->pool_room = room;
	}
	return 0;
}

int cantalk_builder_add(struct cantalk_builder *builder, uint64_t address, const uint8_t *data,
			size_t size)
{
	if (!size)
		return 0;
	if (!cantalk_range_fits(address, size))
		return cantalk_builder_refuse(
			builder, "%zu bytes at 0x%06" PRIX64 " go past the 24 bits of an address",
			size, address);
	if (make_room(builder, size))
		return -ENOMEM;
	builder->pieces[builder->count++] = (struct cantalk_piece){
		.address = (uint32_t)address,
		.size = (uint32_t)size,
		.offset = builder->pool_size,
		.line = builder->problem->line,
	};
	memcpy(builder->pool + builder->pool_size, data, size);
	builder->pool_size += size;
	return 0;
}

static int compare_pieces(const void *left, const void *right)
{
	const struct cantalk_piece *a = left, *b = right;

	if (a->address != b->address)
		return a->address < b->address ? -1 : 1;
	return (a->offset > b->offset) - (a->offset < b->offset);
}

static int refuse_overlap(struct cantalk_builder *builder, const struct cantalk_piece *a,
			  const struct cantalk_piece *b)
{
	builder->problem->line = MAX(a->line, b->line);
	return cantalk_builder_refuse(builder, "overlaps line %zu at 0x%06X with other data",
				      MIN(a->line, b->line), b->address);
}

/* Linkers do repeat bytes, so pieces may overlap as long as they agree. */
static int merge(struct cantalk_builder *builder, struct cantalk_image *image)
{
	const struct cantalk_piece *farthest = NULL;
	uint32_t end = 0;

	for (size_t i = 0; i < builder->count; i++) {
		const struct cantalk_piece *piece = &builder->pieces[i];
		const uint8_t *data = builder->pool + piece->offset;
		uint8_t *tail = image->bytes + image->size;
		uint32_t shared;

		if (!farthest || piece->address > end) {
			image->segments[image->count++] =
				(struct cantalk_segment){ piece->address, 0, tail };
			farthest = piece;
			end = piece->address;
		}
		shared = MIN(end - piece->address, piece->size);
		if (memcmp(tail - (end - piece->address), data, shared) != 0)
			return refuse_overlap(builder, farthest, piece);
		if (shared == piece->size)
			continue;
		memcpy(tail, data + shared, piece->size - shared);
		image->segments[image->count - 1].size += piece->size - shared;
		image->size += piece->size - shared;
		farthest = piece;
		end = piece->address + piece->size;
	}
	return 0;
}

static int build(struct cantalk_builder *builder, struct cantalk_image *image)
{
	builder->problem->line = 0;
	if (!builder->count)
		return cantalk_builder_refuse(builder, "the image has no data");
	image->segments = calloc(builder->count, sizeof(*image->segments));
	image->bytes = malloc(builder->pool_size);
	if (!image->segments || !image->bytes)
		return out_of_memory(builder);
	qsort(builder->pieces, builder->count, sizeof(*builder->pieces), compare_pieces);
	return merge(builder, image);
}

int cantalk_builder_finish(struct cantalk_builder *builder, struct cantalk_image *image, int error)
{
	if (!error)
		error = build(builder, image);
	if (error)
		cantalk_image_free(image);
	free(builder->pieces);
	free(builder->pool);
	return error;
}

int cantalk_image_from_binary(struct cantalk_image *image, uint32_t address, const uint8_t *data,
			      size_t size, struct cantalk_problem *problem)
{
	struct cantalk_builder builder = { .problem = problem };

	*image = (struct cantalk_image){ 0 };
	problem->line = 0;
	return cantalk_builder_finish(&builder, image,
				      cantalk_builder_add(&builder, address, data, size));
}
