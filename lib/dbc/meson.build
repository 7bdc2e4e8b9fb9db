dbc = declare_dependency(
  link_with: static_library(
    'dbc',
    'dbc.c',
    'shape.c',
    'spelling.c',
    dependencies: [ldf, pcanlin],
  ),
  dependencies: [ldf, pcanlin],
)
