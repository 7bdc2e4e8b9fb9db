#include "sim/module/can.h"

#include <stdlib.h>
#include <string.h>

#include "sim/module/module.h"

#define TIME_QUANTA_PER_SECOND 8000000 /* an SJA1000 at 16 MHz */
#define REPORT_LENGTH	       4

/* The gateway takes this bit above a LIN ID to mean new response data. */
#define GATEWAY_RESPONSE 0x40

const struct can_report can_plain_report = {
	.sequence = SEQUENCE_FROM_CAN | (1 + REPORT_LENGTH),
	.info = CAN_INFO_ERROR | REPORT_LENGTH,
};

void can_initialise(struct module *module)
{
	module->can.btr = module->ram.value[CAN_BTR];
	module->can.bus_off = false;
}

unsigned int can_bitrate(const struct can *can)
{
	unsigned int prescaler = (can->btr >> 8 & 0x3F) + 1;
	unsigned int quanta = 1 + ((can->btr & 0x0F) + 1) + ((can->btr >> 4 & 0x07) + 1);

	return TIME_QUANTA_PER_SECOND / (prescaler * quanta);
}

/* Counts an error if the module is on the bus, but more than 1% off its bit rate. */
static bool takes_part(struct module *module, enum can_error_counter counter)
{
	struct can *can = &module->can;
	int64_t bus = can->bus_bitrate;

	if (!module_uses(module, CAN_ACTIVE) || can->bus_off)
		return false;
	if (!bus || llabs(bus - can_bitrate(can)) * 100 <= bus)
		return true;
	can->errors[counter]++;
	return false;
}

static void log_frame(struct module *module, const struct frame *frame, bool from_module)
{
	struct buslog_entry entry = {
		.time = module->clock->now,
		.frame = *frame,
		.from_module = from_module,
	};

	buslog_add(&module->can.log, &entry);
}

static bool passes_filter(const struct registers *ram, const struct frame *frame)
{
	uint32_t compared = ~ram->value[CAN_FILTER_MASK] & CAN_EXTENDED_ID_MAX;

	return (frame->id & compared) == (ram->value[CAN_FILTER_CODE] & compared);
}

static void forward_to_host(struct module *module, const struct frame *frame)
{
	size_t id_size = frame->extended ? 4 : 2;
	size_t length = frame->remote ? 0 : frame->length;
	uint8_t parameters[PARAMETERS_MAX] = {
		(frame->extended ? CAN_INFO_EXTENDED : 0) | (frame->remote ? CAN_INFO_REMOTE : 0) |
			length,
	};

	put_le(parameters + 1, id_size, frame->id);
	memcpy(parameters + 1 + id_size, frame->data, length);
	module_forward_frame(module, BUS_CAN, parameters, 1 + id_size + length);
}

void can_transmit(struct module *module, const struct frame *frame)
{
	struct can *can = &module->can;

	if (!takes_part(module, CAN_ERRORS_TX)) {
		can->counters.unsent++;
		return;
	}
	can->counters.sent++;
	log_frame(module, frame, true);
	if (can->transmitted)
		can->transmitted(can->owner, frame);
	if (module->options.echo && passes_filter(&module->ram, frame))
		forward_to_host(module, frame);
}

/* How far the frame's ID lies above the ID in a register. Negative if it is of the other format. */
static int64_t distance_from(uint32_t value, const struct frame *frame)
{
	if (frame->extended != !!(value & ID_EXTENDED))
		return -1;
	return (int64_t)frame->id - (value & CAN_EXTENDED_ID_MAX);
}

static void forward_to_lin(struct module *module, const struct frame *frame)
{
	struct registers *ram = &module->ram;
	int64_t distance = distance_from(ram->value[CAN_ID_OFFSET], frame);
	struct frame lin = *frame;

	if (distance < 0 || distance > (GATEWAY_RESPONSE | LIN_ID_MAX))
		return;
	lin.id = distance & LIN_ID_MAX;
	lin.extended = false;
	if (!frame->remote && frame->length != ram->frame[lin.id][FRAME_LENGTH])
		return;
	if (distance & GATEWAY_RESPONSE) {
		if (!frame->remote)
			memcpy(ram->data[lin.id], frame->data, frame->length);
	} else if (!ram->value[LIN_MASTER]) {
		lin_transmit(module, &lin);
	}
}

static void activate_slave(struct module *module, const struct frame *frame)
{
	uint32_t *value = module->ram.value;

	if (!(value[LIN_ACTIVATION] & ID_ENABLED) || distance_from(value[LIN_ACTIVATION], frame))
		return;
	value[LIN_ACTIVE] = true;
	value[LIN_MASTER] = false;
	lin_update_scheduler(module);
}

void can_receive(struct module *module, const struct frame *frame)
{
	struct bus_counters *counters = &module->can.counters;

	counters->offered++;
	log_frame(module, frame, false);
	if (!takes_part(module, CAN_ERRORS_RX)) {
		counters->missed++;
	} else if (!passes_filter(&module->ram, frame)) {
		counters->filtered++;
	} else {
		forward_to_host(module, frame);
		activate_slave(module, frame);
		if (module->ram.value[CAN_FORWARD] & FORWARD_TO_LIN)
			forward_to_lin(module, frame);
	}
}

void can_report(struct module *module, const struct can_report *report)
{
	struct can *can = &module->can;
	uint8_t message[] = {
		STX,
		report->sequence,
		report->info,
		report->flags,
		report->capture,
		report->rx,
		report->tx,
		0,
	};

	if (!module_uses(module, CAN_ACTIVE))
		return;
	can->errors[CAN_ERRORS_RX] = report->rx;
	can->errors[CAN_ERRORS_TX] = report->tx;
	can->errors[CAN_ERRORS_PASSIVE] += !!(report->flags & CAN_REPORT_PASSIVE);
	can->errors[CAN_ERRORS_BUS_OFF] += !!(report->flags & CAN_REPORT_BUS_OFF);
	if (report->flags & (CAN_REPORT_BUS_OFF | CAN_REPORT_ACTIVE))
		can->bus_off = report->flags & CAN_REPORT_BUS_OFF;
	message[sizeof(message) - 1] =
		message_checksum(message, sizeof(message)) ^ report->checksum_xor;
	module_forward_error(module, BUS_CAN, message, sizeof(message));
}
