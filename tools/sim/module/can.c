#include "sim/module/can.h"

#include <stdlib.h>
#include <string.h>

#include "sim/module/forward.h"

#define TIME_QUANTA_PER_SECOND 8000000 /* an SJA1000 at 16 MHz */
#define REPORT_LENGTH	       4

const struct can_report can_plain_report = {
	.sequence = SEQUENCE_FROM_CAN | (1 + REPORT_LENGTH),
	.info = CAN_INFO_ERROR | REPORT_LENGTH,
};

void can_initialise(struct module *module)
{
	module->can.btr = module->ram.value[CAN_BTR];
	module->can.filter_mask = module->ram.value[CAN_FILTER_MASK];
	module->can.filter_code = module->ram.value[CAN_FILTER_CODE];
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

/* An SJA1000's single filter also sees the RTR bit, and two data bytes of a standard frame. */
static uint32_t sja1000_word(const struct frame *frame, uint32_t *seen)
{
	uint32_t word = frame->id << 1 | frame->remote;
	size_t length = frame->remote ? 0 : frame->length;

	if (frame->extended) {
		*seen = UINT32_MAX << 2;
		return word << 2;
	}
	*seen = UINT32_MAX << 20 | (length > 0 ? 0xFF00 : 0) | (length > 1 ? 0x00FF : 0);
	return word << 20 | frame->data[0] << 8 | frame->data[1];
}

static bool passes_filter(const struct module *module, const struct frame *frame)
{
	bool latched = module->options.filter_needs_init;
	uint32_t mask = latched ? module->can.filter_mask : module->ram.value[CAN_FILTER_MASK];
	uint32_t code = latched ? module->can.filter_code : module->ram.value[CAN_FILTER_CODE];
	uint32_t word = frame->id, seen = CAN_EXTENDED_ID_MAX;

	if (module->options.can_filter == CAN_FILTER_SJA1000)
		word = sja1000_word(frame, &seen);
	else if (module->options.can_filter == CAN_FILTER_INVERTED)
		mask = ~mask;
	return !((word ^ code) & ~mask & seen);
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
	forward_frame(module, BUS_CAN, parameters, 1 + id_size + length);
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
	if (module->options.can_echo && passes_filter(module, frame))
		forward_to_host(module, frame);
}

void can_receive(struct module *module, const struct frame *frame)
{
	struct bus_counters *counters = &module->can.counters;

	counters->offered++;
	log_frame(module, frame, false);
	if (!takes_part(module, CAN_ERRORS_RX)) {
		counters->missed++;
	} else if (!passes_filter(module, frame)) {
		counters->filtered++;
	} else {
		forward_to_host(module, frame);
		module->gateway(module, BUS_CAN, frame);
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
	if ((report->flags & CAN_REPORT_BUS_OFF) && module->options.bus_off_time)
		timer_start(&can->recovery_timer, module->options.bus_off_time);
	message[sizeof(message) - 1] =
		message_checksum(message, sizeof(message)) ^ report->checksum_xor;
	forward_error(module, BUS_CAN, message, sizeof(message));
}

static void recover(void *owner)
{
	struct module *module = owner;
	struct can_report report = can_plain_report;

	report.flags = CAN_REPORT_ACTIVE;
	if (module->can.bus_off)
		can_report(module, &report);
}

void can_init(struct module *module)
{
	module->can.log.bus = BUS_CAN;
	timer_init(&module->can.recovery_timer, module->clock, recover, module);
}
