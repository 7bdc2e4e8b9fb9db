candump = declare_dependency(
  link_with: static_library(
    'candump',
    'candump.c',
    dependencies: pcanlin,
  ),
  dependencies: pcanlin,
)
