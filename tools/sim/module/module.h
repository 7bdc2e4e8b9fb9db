/* The PCAN-LIN itself: its memories, its power and the three interfaces that it joins. */
#pragma once

#include "sim/module/can.h"
#include "sim/module/lin.h"
#include "sim/module/registers.h"
#include "sim/module/serial.h"

#define HARDWARE_VERSION "02.02.01 HS-CAN"
#define FIRMWARE_VERSION "01.01.01"

enum module_state {
	MODULE_OFF,
	MODULE_BOOTING,
	MODULE_RUNNING,
};

struct module_options {
	uint64_t boot_time;
	uint64_t echo;		 /* it forwards its own transmissions */
	uint64_t data_publishes; /* the status byte of command A9 is the ID's publish bit */
};

struct module_counters {
	uint64_t boots, flash_writes, refused;
};

struct module {
	struct clock *clock;
	struct registers ram, flash;
	struct serial serial;
	struct can can;
	struct lin lin;
	struct module_options options;
	struct module_counters counters;

	enum module_state state;
	bool announce;
	struct timer boot_timer;
};

/* module must be zeroed. It starts running, with the factory settings. */
void module_init(struct module *module, struct line *line);

void module_power_off(struct module *module);
void module_reboot(struct module *module, bool banner);

/* Puts the rates and the schedule in RAM to use. */
void module_initialise(struct module *module);

/* Whether the module runs, and the interface with that activation register is on. */
bool module_uses(const struct module *module, enum register_id active);

/* Sends the host a received frame or an error report, as far as the forward mask asks for it. */
void module_forward_frame(struct module *module, enum bus bus, const uint8_t *parameters,
			  size_t length);
void module_forward_error(struct module *module, enum bus bus, const uint8_t *message, size_t size);
