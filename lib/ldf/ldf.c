#include "ldf/ldf.h"

#include <stdlib.h>

#include "ldf/store.h"

void ldf_free(struct ldf *ldf)
{
	if (ldf)
		ldf_store_free(ldf->store);
	free(ldf);
}

const struct ldf_node *ldf_find_node(const struct ldf *ldf, const char *name)
{
	return ldf_store_find(ldf->store, SPACE_NODE, name);
}

const struct ldf_signal *ldf_find_signal(const struct ldf *ldf, const char *name)
{
	return ldf_store_find(ldf->store, SPACE_SIGNAL, name);
}

const struct ldf_frame *ldf_find_frame(const struct ldf *ldf, const char *name)
{
	return ldf_store_find(ldf->store, SPACE_FRAME, name);
}

const struct ldf_schedule *ldf_find_schedule(const struct ldf *ldf, const char *name)
{
	return ldf_store_find(ldf->store, SPACE_SCHEDULE, name);
}

const struct ldf_frame *ldf_frame_by_id(const struct ldf *ldf, unsigned int id)
{
	return id <= LDF_MAX_ID ? ldf->by_id[id] : NULL;
}

const struct ldf_field *ldf_frame_field(const struct ldf_frame *frame,
					const struct ldf_signal *signal)
{
	for (size_t i = 0; i < frame->field_count; i++)
		if (frame->fields[i].signal == signal)
			return &frame->fields[i];
	return NULL;
}
