/* The memory and the name indexes behind a model, freed as one. Internal to the library. */
#pragma once

#include <stddef.h>

enum ldf_space {
	SPACE_NODE,
	SPACE_SIGNAL,
	SPACE_ENCODING,
	SPACE_FRAME,
	SPACE_SCHEDULE,
	SPACE_COUNT,
};

struct ldf_store {
	struct ldf_block *blocks;
	void *names[SPACE_COUNT]; /* balanced trees, which no choice of names can slow down */
};

/* Returns zeroed memory, or NULL. */
void *ldf_store_alloc(struct ldf_store *store, size_t size);

/*
 * Indexes an object whose first member is its name. Returns the object that now holds the name,
 * which may be an earlier one, or NULL without memory.
 */
void *ldf_store_add(struct ldf_store *store, enum ldf_space space, void *object);
void *ldf_store_find(const struct ldf_store *store, enum ldf_space space, const char *name);

void ldf_store_free(struct ldf_store *store);
