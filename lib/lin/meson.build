lin = declare_dependency(
  link_with: static_library(
    'lin',
    'service.c',
    'transport.c',
    dependencies: [ldf, pcanlin],
  ),
  dependencies: [ldf, pcanlin],
)
