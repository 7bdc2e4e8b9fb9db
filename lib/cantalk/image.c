#include "cantalk/image.h"

#include <stdlib.h>

void cantalk_image_free(struct cantalk_image *image)
{
	free(image->segments);
	free(image->bytes);
	*image = (struct cantalk_image){ 0 };
}
