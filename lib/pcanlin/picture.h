/*
 * What is known of a module's settings, and the next command that reads or changes them.
 *
 * The caller sends one command at a time, and reports how it went. Since each step is worked out
 * afresh from the picture, a command that was lost needs no more than picture_doubt().
 */
#pragma once

#include "pcanlin/settings.h"

struct picture {
	struct settings known;
	uint64_t stale;		/* BIT(enum reg) for those to read; their old values stay */
	uint64_t uninitialised; /* BIT(enum reg) for those that wait for an initialisation */
	uint8_t slots_read;
};

/* Forgets everything, as for a module that was just found. */
void picture_reset(struct picture *picture);

/* Has these registers, and with REG_LIN_SCHEDULE every slot, read again. */
void picture_expire(struct picture *picture, uint64_t registers);

/* Takes in a request that the module carried out, with its reply. */
void picture_learn(struct picture *picture, const struct pcanlin_frame *request,
		   const struct pcanlin_frame *reply);

/* Takes in a request that the module may or may not have carried out. */
void picture_doubt(struct picture *picture, const struct pcanlin_frame *request);

/* Gives the next read that the picture lacks. Returns false when it is complete. */
bool picture_next_read(const struct picture *picture, struct pcanlin_frame *request);

/*
 * Gives the next step towards a goal, which names every register and may name data. Returns false
 * when the module has reached it.
 */
bool picture_next_step(const struct picture *picture, const struct settings *goal,
		       struct pcanlin_frame *request);
