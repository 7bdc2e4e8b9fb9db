/* The picture of the module's settings, and the steps that read them into it. */
#pragma once

#include "module/runner.h"
#include "pcanlin/picture.h"

struct reader {
	struct runner *runner;

	struct picture picture;
	uint64_t unreadable; /* registers that this firmware lacks */
	bool suspicious;     /* a reply was lost, so reads hold frames back */
};

/* Forgets everything, as for a module that was just found. */
void reader_forget(struct reader *reader);

/* Takes in the outcome of the runner's request. */
void reader_learn(struct reader *reader);

/* Has these registers read again. */
void reader_expire(struct reader *reader, uint64_t registers);

/* Goes on without the register whose read the module has just refused. */
void reader_skip_refused(struct reader *reader);

/* Steps */
int reader_expire_asked(struct reader *reader, struct job *job);
int reader_read(struct reader *reader, struct job *job);
