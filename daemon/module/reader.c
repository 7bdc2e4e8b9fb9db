#include "module/reader.h"

#include "log.h"
#include "pcanlin/command.h"
#include "pcanlin/value.h"

void reader_forget(struct reader *reader)
{
	reader->unreadable = 0;
	picture_reset(&reader->picture);
}

void reader_learn(struct reader *reader)
{
	const struct runner *runner = reader->runner;

	if (runner->outcome == OUTCOME_LOST)
		picture_doubt(&reader->picture, &runner->request.frame);
	if (runner->outcome == OUTCOME_DONE)
		picture_learn(&reader->picture, &runner->request.frame, &runner->reply);
	reader->picture.stale &= ~reader->unreadable;
}

void reader_expire(struct reader *reader, uint64_t registers)
{
	picture_expire(&reader->picture, registers & ~reader->unreadable);
}

int reader_expire_asked(struct reader *reader, struct job *job)
{
	reader_expire(reader, job->registers);
	return STEP_NEXT;
}

static void assume_factory_value(struct settings *known, enum reg reg)
{
	struct why ignored;

	for_each_key(key) {
		if (key_reg(key) != reg || key.index == KEY_FRAME_DATA)
			continue;
		if (key.index == KEY_FRAME_LENGTH)
			settings_put(known, key, key.id < 0x20 ? 2 : key.id < 0x30 ? 4 : 8);
		else
			value_parse(known, key, key_setting(key)->initial, &ignored);
		settings_remove(known, key);
	}
}

/* Firmware that lacks a register can still bridge. */
void reader_skip_refused(struct reader *reader)
{
	const struct pcanlin_frame *request = &reader->runner->request.frame;
	struct picture *picture = &reader->picture;
	enum reg reg = reg_of_request(request);

	if (request->code == CMD_LIN_GET_SLOT) {
		picture->known.value[REG_LIN_SCHEDULE] = picture->slots_read;
		return;
	}
	picture->stale &= ~BIT(reg);
	reader->unreadable |= BIT(reg);
	assume_factory_value(&picture->known, reg);
}

int reader_read(struct reader *reader, struct job *job)
{
	struct runner *runner = reader->runner;
	struct request request = { .alone = reader->suspicious };

	if (runner->outcome == OUTCOME_REFUSED) {
		int error = runner_refused(runner);

		if (job->kind != JOB_BRING_UP || runner->reply.params[0] <= PCANLIN_OVERRUN)
			return error;
		log_warning("%s", job->why.text);
		reader_skip_refused(reader);
	}
	if (!picture_next_read(&reader->picture, &request.frame))
		return STEP_NEXT;
	return runner_send(runner, request);
}
