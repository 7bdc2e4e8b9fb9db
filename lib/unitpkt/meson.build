unitpkt = declare_dependency(
  link_with: static_library('unitpkt', 'unitpkt.c', include_directories: lib_include),
  include_directories: lib_include,
)
