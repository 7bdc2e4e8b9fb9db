#include "cantalk/client.h"

#include "pcanlin/util.h"

void cantalk_init(struct cantalk_client *client, struct cantalk_bus *bus, unsigned int node,
		  const struct cantalk_settings *settings)
{
	*client = (struct cantalk_client){
		.bus = bus,
		.settings = *settings,
		.broadcast = node == CANTALK_BROADCAST,
		.nodes = node == CANTALK_BROADCAST ? 0 : BIT(node),
	};
}

bool cantalk_next_node(uint64_t *nodes, unsigned int *node)
{
	if (!*nodes)
		return false;
	*node = (unsigned int)__builtin_ctzll(*nodes);
	*nodes &= ~BIT(*node);
	return true;
}

uint64_t cantalk_healthy(const struct cantalk_client *client)
{
	uint64_t healthy = client->nodes;

	for (unsigned int node = 0; node < CANTALK_NODES; node++)
		if (client->outcomes[node].fault)
			healthy &= ~BIT(node);
	return healthy;
}
