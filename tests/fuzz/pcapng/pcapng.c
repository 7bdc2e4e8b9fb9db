/* Fuzzes a recording, as pcanlinctl monitor --ldf reads it. */
#include <assert.h>

#include "../fuzz.h"
#include "pcapng/packet.h"
#include "pcapng/read.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct pcapng_reader reader = { 0 };
	struct pcapng_item item;
	struct can_frame frame;
	struct pcapng_lin lin;
	struct why why;

	pcapng_recognise(data, size);
	while (size >= PCAPNG_HEAD_SIZE) {
		int length = pcapng_block_size(&reader, data, &why);

		if (length < 0 || (size_t)length > size ||
		    pcapng_read(&reader, data, length, &item, &why))
			break;
		assert(!item.data || item.data + item.size <= data + length);
		if (item.data && !pcapng_lin_unpack(item.data, item.size, &lin))
			assert(lin.length <= CAN_MAX_DLEN && lin.id <= 0x3F);
		if (item.data && !pcapng_can_unpack(item.data, item.size, &frame))
			assert(frame.can_dlc <= CAN_MAX_DLEN);
		data += length;
		size -= length;
	}
	return 0;
}
