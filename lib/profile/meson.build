profile = declare_dependency(
  link_with: static_library(
    'profile',
    'ini.c',
    'ini_value.c',
    'profile.c',
    'source.c',
    'write.c',
    dependencies: [pcanlin, inih, expat],
  ),
  dependencies: pcanlin,
)
