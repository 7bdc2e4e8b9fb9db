textfile = declare_dependency(
  link_with: static_library('textfile', 'textfile.c', dependencies: pcanlin),
  dependencies: pcanlin,
)
