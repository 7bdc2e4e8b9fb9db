#include "pcanlin/register.h"

#include <errno.h>

#include "pcanlin/command.h"

#define COMMANDS(bus, name) .read = CMD_##bus##_GET_##name, .write = CMD_##bus##_SET_##name
#define LENGTHS(n) \
	COMMANDS(LIN, LENGTHS), .size = 8, .id_bits = 4, .part = (n), .one_id = ONE_ID_LENGTH

/*
 * The document asks for an initialisation after a bit rate only. The filters and the transceiver's
 * settings get one as well, since it does not say that they work without.
 */
static const struct reg_info registers[REG_MODULE_COUNT] = {
	[REG_SERIAL_BAUD] = { COMMANDS(SERIAL, BAUD), .size = 2 },
	[REG_CAN_BITRATE] = { COMMANDS(CAN, BITRATE), .size = 2, .init = CMD_CAN_INIT },
	[REG_CAN_FILTER_MASK] = { COMMANDS(CAN, FILTER_MASK), .size = 4, .init = CMD_CAN_INIT },
	[REG_CAN_FILTER_CODE] = { COMMANDS(CAN, FILTER_CODE), .size = 4, .init = CMD_CAN_INIT },
	[REG_CAN_ID_OFFSET] = { COMMANDS(CAN, ID_OFFSET), .size = 4 },
	[REG_LIN_BITRATE] = { COMMANDS(LIN, BITRATE), .size = 2, .init = CMD_LIN_INIT },
	[REG_LIN_AUTOBAUD] = { COMMANDS(LIN, AUTOBAUD), .size = 1, .init = CMD_LIN_INIT,
			       .boolean = true },
	[REG_LIN_TERMINATION] = { COMMANDS(LIN, TERMINATION), .size = 1, .init = CMD_LIN_INIT,
				  .boolean = true },
	[REG_LIN_FILTER_MASK] = { COMMANDS(LIN, FILTER_MASK), .size = 1, .init = CMD_LIN_INIT },
	[REG_LIN_FILTER_CODE] = { COMMANDS(LIN, FILTER_CODE), .size = 1, .init = CMD_LIN_INIT },
	[REG_LIN_TIMEOUTS] = { COMMANDS(LIN, TIMEOUTS), .size = 8 },
	[REG_LIN_RETRIES] = { COMMANDS(LIN, RETRIES), .size = 1 },
	[REG_LIN_ACTIVATION] = { COMMANDS(LIN, ACTIVATION), .size = 4 },
	[REG_LIN_LENGTHS] = { LENGTHS(0) },
	[REG_LIN_LENGTHS + 1] = { LENGTHS(1) },
	[REG_LIN_LENGTHS + 2] = { LENGTHS(2) },
	[REG_LIN_LENGTHS + 3] = { LENGTHS(3) },
	[REG_LIN_CHECKSUMS] = { COMMANDS(LIN, CHECKSUMS), .size = 8, .id_bits = 1,
				.one_id = ONE_ID_FLAG },
	[REG_LIN_DATA] = { COMMANDS(LIN, DATA) },
	[REG_LIN_PUBLISH] = { COMMANDS(LIN, PUBLISH), .size = 8, .id_bits = 1,
			      .one_id = ONE_ID_FLAG },
	[REG_CAN_FORWARD] = { COMMANDS(CAN, FORWARD), .size = 1 },
	[REG_LIN_FORWARD] = { COMMANDS(LIN, FORWARD), .size = 1 },
	[REG_CAN_ACTIVE] = { COMMANDS(CAN, ACTIVE), .size = 1, .boolean = true },
	[REG_LIN_ACTIVE] = { COMMANDS(LIN, ACTIVE), .size = 1, .boolean = true },
	[REG_LIN_SCHEDULE] = { .read = CMD_LIN_GET_SCHEDULE_SIZE, .write = CMD_LIN_ADD_SLOT },
	[REG_LIN_MASTER] = { COMMANDS(LIN, MASTER), .size = 1, .boolean = true },
};

const struct reg_info *reg_info(enum reg reg)
{
	return &registers[reg];
}

struct pcanlin_frame reg_read_request(enum reg reg)
{
	const struct reg_info *info = &registers[reg];

	return command_request(info->read, command_find(info->read)->params_min, info->part);
}

struct pcanlin_frame reg_write_request(enum reg reg, uint64_t old, uint64_t value)
{
	const struct reg_info *info = &registers[reg];
	uint64_t field_mask = BIT(info->id_bits) - 1;
	struct pcanlin_frame request;

	if (!info->id_bits)
		return command_request(info->write, info->size, value);

	for (unsigned int shift = 0; shift < 64; shift += info->id_bits) {
		uint64_t field = value >> shift & field_mask;
		uint64_t id = (info->part * 64U + shift) / info->id_bits;

		/* The form for one ID refuses a length of 0. */
		if (old != value && !((old ^ value) & ~(field_mask << shift)) &&
		    (field || info->id_bits == 1))
			return command_request(info->write, 3,
					       info->one_id | id << 8 | field << 16);
	}
	request = command_request(info->write, 1 + info->size, info->part);
	put_le(request.params + 1, info->size, value);
	return request;
}

static bool selects(const struct reg_info *info, const struct pcanlin_frame *request)
{
	if (!info->id_bits)
		return true;
	if (request->params[0] == info->one_id)
		return request->params[1] * info->id_bits / 64 == info->part;
	return request->params[0] == info->part;
}

int reg_of_request(const struct pcanlin_frame *request)
{
	if (request->code == CMD_LIN_GET_SLOT || request->code == CMD_LIN_CLEAR_SCHEDULE)
		return REG_LIN_SCHEDULE;
	if (request->code == CMD_LIN_DEFAULT_TIMEOUTS)
		return REG_LIN_TIMEOUTS;
	for (int reg = 0; reg < REG_MODULE_COUNT; reg++) {
		const struct reg_info *info = &registers[reg];

		if ((request->code == info->read || request->code == info->write) &&
		    selects(info, request))
			return reg;
	}
	return -ENOENT;
}
