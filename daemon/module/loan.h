/*
 * What is owed to the module while a client has the serial line: the settings that it had before.
 *
 * The next bring-up puts them back, also one by a later daemon, which finds them in a file beside
 * the owner's. A module that has lost the overrides has rebooted or is another, and is owed
 * nothing.
 */
#pragma once

#include "module/baud.h"
#include "module/writer.h"

struct loan {
	struct runner *runner;
	struct reader *reader;
	struct writer *writer;
	struct owner *owner;
	struct baud *baud;

	bool owed;
	struct settings settings;
	struct pcanlin_frame last_data; /* as the module read it back; empty if it did not */
	uint64_t kept_data;		/* the IDs whose data the client has left alone */
	uint64_t changed;		/* the registers that it has not */
};

/* Reads what an earlier daemon owed, if anything. The owner must have been loaded. */
void loan_load(struct loan *loan);

/* Takes note of bytes that the client is about to write. Fails with -EPERM if they hold a flash. */
int loan_note(struct loan *loan, const uint8_t *bytes, size_t size);

/* Steps of JOB_LEND. The second also waits for all that is in flight. */
int loan_begin(struct loan *loan, struct job *job);
int loan_read_last_data(struct loan *loan, struct job *job);

/* Steps of a bring-up, in their order. They do nothing unless something is owed. */
int loan_recognise(struct loan *loan, struct job *job);
int loan_restore_last_data(struct loan *loan, struct job *job);
int loan_spare_data(struct loan *loan, struct job *job);
int loan_end(struct loan *loan, struct job *job);
