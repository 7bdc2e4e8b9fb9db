/* The jobs that take one request, and the search for nodes. */
#include "cantalk/step.h"
#include "pcanlin/util.h"

/* Any reply proves a node, a refusal too, so it does not matter whether this can be read. */
#define PROBE_ADDRESS 0

static enum cantalk_verdict judge_presence(uint8_t result, bool begun)
{
	return CANTALK_VERDICT_DONE;
}

/* A node might echo the 01 of the request, whose reply is not documented. */
static enum cantalk_verdict judge_switch(uint8_t result, bool begun)
{
	return result <= CANTALK_ACKNOWLEDGED ? CANTALK_VERDICT_DONE : CANTALK_VERDICT_REFUSED;
}

static enum cantalk_verdict judge_erase(uint8_t result, bool begun)
{
	if (result > CANTALK_ACKNOWLEDGED)
		return CANTALK_VERDICT_REFUSED;
	return begun ? CANTALK_VERDICT_DONE : CANTALK_VERDICT_BEGUN;
}

/* A step for the named node, or for whoever answers. */
static struct cantalk_step step_for(const struct cantalk_client *client, uint8_t service,
				    uint32_t address)
{
	struct cantalk_step step = { .service = service, .address = address };
	uint64_t nodes = client->nodes;

	step.open = client->broadcast;
	if (!step.open)
		cantalk_next_group(client, &nodes, &step.group);
	return step;
}

static void probe(struct cantalk_client *client)
{
	struct cantalk_step step = step_for(client, CANTALK_READ_WORD, PROBE_ADDRESS);

	step.judge = judge_presence;
	cantalk_send_address(client, &step, NULL);
	cantalk_collect(client, &step);
}

void cantalk_roll_call(struct cantalk_client *client)
{
	if (client->broadcast)
		probe(client);
}

static void scan_one(struct cantalk_client *client)
{
	uint64_t nodes = client->nodes;
	unsigned int node = 0;

	cantalk_next_node(&nodes, &node);
	for (unsigned int attempt = 0; attempt <= client->settings.retries; attempt++) {
		client->outcomes[node].fault = CANTALK_FAULT_NONE;
		probe(client);
		if (client->outcomes[node].fault != CANTALK_FAULT_SILENT)
			return;
	}
}

uint64_t cantalk_scan(struct cantalk_client *client)
{
	struct cantalk_step step = step_for(client, CANTALK_READ_WORD, PROBE_ADDRESS);
	uint64_t heeding;

	if (!client->broadcast) {
		scan_one(client);
		return 0;
	}
	probe(client);
	heeding = client->nodes;
	for (step.group.to = 1; step.group.to < CANTALK_NODES; step.group.to++)
		if (!(heeding & BIT(step.group.to)))
			cantalk_send_address(client, &step, NULL);
	step.group.to = CANTALK_BROADCAST;
	step.judge = judge_presence;
	cantalk_collect(client, &step);
	return client->nodes & ~heeding;
}

void cantalk_start(struct cantalk_client *client, uint32_t address)
{
	struct cantalk_step step = step_for(client, CANTALK_START, address);

	cantalk_send_address(client, &step, NULL);
	cantalk_collect(client, &step);
}

static void request_bare(struct cantalk_client *client, uint8_t service)
{
	struct cantalk_step step = step_for(client, service, CANTALK_NO_ADDRESS);

	cantalk_send(client, &step, NULL, 0);
	cantalk_collect(client, &step);
}

void cantalk_stop(struct cantalk_client *client)
{
	request_bare(client, CANTALK_STOP);
}

void cantalk_reset(struct cantalk_client *client)
{
	request_bare(client, CANTALK_RESET);
}

void cantalk_heed_broadcasts(struct cantalk_client *client, bool heed)
{
	struct cantalk_step step = step_for(client, CANTALK_HEED_BROADCASTS, CANTALK_NO_ADDRESS);

	step.judge = judge_switch;
	cantalk_send(client, &step, (uint8_t[]){ heed }, 1);
	cantalk_collect(client, &step);
}

static void erase(struct cantalk_client *client, struct cantalk_step *step)
{
	step->judge = judge_erase;
	step->finish_time = client->settings.erase_timeout;
	cantalk_send_address(client, step, NULL);
	cantalk_collect(client, step);
}

void cantalk_erase(struct cantalk_client *client, uint32_t address)
{
	struct cantalk_step step = step_for(client, CANTALK_ERASE, address);

	erase(client, &step);
}

void cantalk_erase_sector(struct cantalk_client *client, struct cantalk_group group,
			  uint32_t address)
{
	struct cantalk_step step = { .group = group, .service = CANTALK_ERASE, .address = address };

	erase(client, &step);
}
