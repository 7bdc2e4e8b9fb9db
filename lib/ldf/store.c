#include "ldf/store.h"

#include <search.h>
#include <stdalign.h>
#include <stdlib.h>
#include <string.h>

#include "pcanlin/util.h"

#define BLOCK_SIZE ((size_t)64 << 10)

struct ldf_block {
	struct ldf_block *next;
	size_t size, used;
	alignas(uint64_t) char bytes[];
};

void *ldf_store_alloc(struct ldf_store *store, size_t size)
{
	struct ldf_block *block = store->blocks;

	size = roundup(size, sizeof(uint64_t));
	if (!block || block->size - block->used < size) {
		block = calloc(1, sizeof(*block) + MAX(size, BLOCK_SIZE));
		if (!block)
			return NULL;
		block->size = MAX(size, BLOCK_SIZE);
		block->next = store->blocks;
		store->blocks = block;
	}
	block->used += size;
	return block->bytes + block->used - size;
}

static int compare_names(const void *a, const void *b)
{
	return strcmp(*(const char *const *)a, *(const char *const *)b);
}

void *ldf_store_add(struct ldf_store *store, enum ldf_space space, void *object)
{
	void **entry = tsearch(object, &store->names[space], compare_names);

	return entry ? *entry : NULL;
}

void *ldf_store_find(const struct ldf_store *store, enum ldf_space space, const char *name)
{
	void **entry = tfind(&name, &store->names[space], compare_names);

	return entry ? *entry : NULL;
}

static void leave_to_block(void *object)
{
}

void ldf_store_free(struct ldf_store *store)
{
	if (!store)
		return;
	for (size_t i = 0; i < SPACE_COUNT; i++)
		tdestroy(store->names[i], leave_to_block);
	while (store->blocks) {
		struct ldf_block *block = store->blocks;

		store->blocks = block->next;
		free(block);
	}
	free(store);
}
