profile = declare_dependency(
  link_with: static_library(
    'profile',
    'ini.c',
    'ini_value.c',
    'pclin.c',
    'pclin_table.c',
    'profile.c',
    'read.c',
    'source.c',
    'write.c',
    dependencies: [pcanlin, inih, expat],
  ),
  dependencies: pcanlin,
)
