port = declare_dependency(
  link_with: static_library('port', 'port.c', include_directories: lib_include, dependencies: libserialport),
  include_directories: lib_include,
  dependencies: libserialport,
)
