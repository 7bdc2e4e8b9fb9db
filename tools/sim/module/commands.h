/* The module's 79 commands. */
#pragma once

#include "sim/module/state.h"

/* A command being carried out. Unless its handler says otherwise, the reply is its result. */
struct call {
	struct module *module;
	struct registers *ram;
	const uint8_t *parameters;
	size_t length;
	unsigned int subject; /* the register or counter that the command table names */
	struct reply *reply;
	size_t replied;
};

/* Lets the module carry out what its serial port receives. */
void commands_attach(struct module *module);

/* Adds a number to the reply. */
void call_reply(struct call *call, size_t size, uint64_t value);

/* The handlers for the scheduler and for the settings of each LIN ID. */
enum result lin_start(struct call *call);
enum result lin_write(struct call *call);
enum result lin_set_master(struct call *call);
enum result lin_get_timeouts(struct call *call);
enum result lin_set_timeouts(struct call *call);
enum result lin_reset_timeouts(struct call *call);
enum result lin_count_slots(struct call *call);
enum result lin_get_slot(struct call *call);
enum result lin_add_slot(struct call *call);
enum result lin_erase_slots(struct call *call);
enum result lin_get_data(struct call *call);
enum result lin_set_data(struct call *call);
enum result lin_get_per_id(struct call *call);
enum result lin_set_per_id(struct call *call);
