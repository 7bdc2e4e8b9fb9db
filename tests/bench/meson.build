executable('bench-decoder', 'decoder.c', 'common.c', dependencies: pcanlin)
executable('bench-ideal-host', 'ideal-host.c', 'common.c', dependencies: [pcanlin, port])
executable('bench-slcan-adapter', 'slcan-adapter.c', 'common.c', dependencies: pcanlin)
shared_module('bench-allocations', 'allocations.c', name_prefix: '')
