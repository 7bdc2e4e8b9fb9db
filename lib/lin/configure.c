#include "lin/configure.h"

#include <errno.h>
#include <string.h>

#include "lin/service.h"
#include "pcanlin/pcanlin.h"

#define SUPPLIER_WILDCARD 0x7FFF
#define FUNCTION_WILDCARD 0xFFFF
#define PID_UNCHANGED	  0xFF
#define PID_UNASSIGNED	  0x40 /* LIN 2.0 takes a frame's ID away with one whose parity is wrong */
#define INDEX_COUNT	  256  /* a configurable frame's index is one byte */
#define PADDING		  0xFF

/* Starts a single frame, and returns the place of the service's parameters. */
static uint8_t *start(uint8_t *data, int nad, enum service service, unsigned int parameters)
{
	memset(data, PADDING, TRANSPORT_FRAME_SIZE);
	data[0] = nad;
	data[1] = 1 + parameters;
	data[2] = service;
	return data + 3;
}

static void put_supplier(uint8_t *bytes, const struct ldf_node *node)
{
	put_le(bytes, 2, node->supplier == LDF_NONE ? SUPPLIER_WILDCARD : node->supplier);
}

static void put_product(uint8_t *bytes, const struct ldf_node *node)
{
	put_supplier(bytes, node);
	put_le(bytes + 2, 2, node->function == LDF_NONE ? FUNCTION_WILDCARD : node->function);
}

static void assign_nad(const struct ldf_slot *slot, uint8_t *data)
{
	const struct ldf_node *node = slot->node;
	uint8_t *parameters;

	if (!node) { /* LIN 2.0: the old NAD, the new one, the supplier and the function */
		parameters = start(data, slot->bytes[0], SERVICE_ASSIGN_NAD, 5);
		memcpy(parameters, slot->bytes + 2, 4);
		parameters[4] = slot->bytes[1];
		return;
	}
	parameters = start(data, node->initial_nad == LDF_NONE ? node->nad : node->initial_nad,
			   SERVICE_ASSIGN_NAD, 5);
	put_product(parameters, node);
	parameters[4] = node->nad;
}

static bool has_id(const struct ldf_frame *frame)
{
	return frame && frame->id != LDF_NONE;
}

static void assign_range(const struct ldf_slot *slot, uint8_t *data)
{
	const struct ldf_node *node = slot->node;
	uint8_t *parameters = start(data, node->nad, SERVICE_ASSIGN_FRAME_ID_RANGE, 5);

	memcpy(parameters, slot->bytes, slot->byte_count);
	if (slot->byte_count > 1)
		return;
	for (size_t i = 0, index = slot->bytes[0]; i < CONFIGURE_RANGE_SIZE; i++, index++) {
		const struct ldf_frame *frame =
			index < node->configurable_count ? node->configurables[index].frame : NULL;

		parameters[1 + i] =
			has_id(frame) ? pcanlin_lin_protected_id(frame->id) : PID_UNCHANGED;
	}
}

static int find_message_id(const struct ldf_node *node, const struct ldf_frame *frame)
{
	for (size_t i = 0; i < MIN(node->configurable_count, INDEX_COUNT); i++)
		if (node->configurables[i].frame == frame)
			return node->configurables[i].message_id;
	return LDF_NONE;
}

static int assign_frame(const struct ldf_slot *slot, uint8_t *data, struct why *why)
{
	int message_id = find_message_id(slot->node, slot->frame);
	uint8_t *parameters = start(data, slot->node->nad, SERVICE_ASSIGN_FRAME_ID, 5);

	if (!has_id(slot->frame))
		return why_set(why, -EINVAL, "the sporadic frame %.64s has no ID",
			       slot->frame->name);
	if (message_id == LDF_NONE)
		return why_set(why, -EINVAL,
			       "%.64s has no message ID in the configurable_frames of %.64s",
			       slot->frame->name, slot->node->name);
	put_supplier(parameters, slot->node);
	put_le(parameters + 2, 2, message_id);
	parameters[4] = slot->kind == LDF_SLOT_ASSIGN_FRAME_ID ?
				pcanlin_lin_protected_id(slot->frame->id) :
				PID_UNASSIGNED;
	return 0;
}

int configure_request(const struct ldf_slot *slot, uint8_t data[TRANSPORT_FRAME_SIZE],
		      struct why *why)
{
	const struct ldf_node *node = slot->node;

	if (node && node->nad == LDF_NONE)
		return why_set(why, -EINVAL, "%.64s has no configured_NAD", node->name);
	switch (slot->kind) {
	case LDF_SLOT_ASSIGN_NAD:
		assign_nad(slot, data);
		return 0;
	case LDF_SLOT_CONDITIONAL_CHANGE_NAD:
		memcpy(start(data, slot->bytes[0], SERVICE_CONDITIONAL_CHANGE_NAD, 5),
		       slot->bytes + 1, 5);
		return 0;
	case LDF_SLOT_FREE_FORMAT:
		memcpy(data, slot->bytes, TRANSPORT_FRAME_SIZE);
		return 0;
	default:
		break;
	}
	if (!node)
		return why_set(why, -EINVAL, "%.64s is no configuration command", slot->name);
	if (slot->kind == LDF_SLOT_DATA_DUMP)
		memcpy(start(data, node->nad, SERVICE_DATA_DUMP, 5), slot->bytes, 5);
	else if (slot->kind == LDF_SLOT_SAVE_CONFIGURATION)
		start(data, node->nad, SERVICE_SAVE_CONFIGURATION, 0);
	else if (slot->kind == LDF_SLOT_ASSIGN_FRAME_ID_RANGE)
		assign_range(slot, data);
	else
		return assign_frame(slot, data, why);
	return 0;
}

void configure_identify(const struct ldf_node *node, uint8_t data[TRANSPORT_FRAME_SIZE])
{
	uint8_t *parameters = start(data, node->nad, SERVICE_READ_BY_IDENTIFIER, 5);

	parameters[0] = 0;
	put_product(parameters + 1, node);
}

bool configure_is_modern(const struct ldf_node *node)
{
	const char *version = node->protocol + strcspn(node->protocol, "0123456789");

	return !strncmp(version, "2.1", 3) || !strncmp(version, "2.2", 3) ||
	       !strncmp(version, "17987", 5);
}

/* Files may carry message IDs for a later node too, which does not take them. */
static bool takes_message_ids(const struct ldf_node *node)
{
	if (configure_is_modern(node))
		return false;
	for (size_t i = 0; i < node->configurable_count; i++)
		if (node->configurables[i].message_id != LDF_NONE)
			return true;
	return false;
}

bool configure_next_frames(const struct ldf_node *node, size_t *next, struct ldf_slot *command)
{
	while (*next < node->configurable_count && !has_id(node->configurables[*next].frame))
		++*next;
	if (*next >= MIN(node->configurable_count, INDEX_COUNT))
		return false;
	*command = (struct ldf_slot){ .node = node };
	if (takes_message_ids(node)) {
		command->name = "AssignFrameId";
		command->kind = LDF_SLOT_ASSIGN_FRAME_ID;
		command->frame = node->configurables[(*next)++].frame;
	} else {
		command->name = "AssignFrameIdRange";
		command->kind = LDF_SLOT_ASSIGN_FRAME_ID_RANGE;
		command->bytes[command->byte_count++] = *next;
		*next += CONFIGURE_RANGE_SIZE;
	}
	return true;
}
