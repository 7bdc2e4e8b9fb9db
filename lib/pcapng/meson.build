pcapng = declare_dependency(
  link_with: static_library(
    'pcapng',
    'packet.c',
    'read.c',
    'write.c',
    dependencies: pcanlin,
  ),
  dependencies: pcanlin,
)
