/* What status says about the LIN side, and its warnings. */
#pragma once

#include "bus/lin/cluster.h"

void cluster_describe(const struct cluster *cluster, struct notes *status);
void cluster_warn(const struct cluster *cluster, const struct settings *settings,
		  struct notes *warnings);
