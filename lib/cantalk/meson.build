cantalk = declare_dependency(
  link_with: static_library(
    'cantalk',
    [
      'builder.c',
      'client.c',
      'control.c',
      'flash.c',
      'image.c',
      'outcome.c',
      'protocol.c',
      'read.c',
      'records.c',
      'simnode.c',
      'step.c',
      'write.c',
    ],
    include_directories: lib_include,
  ),
  include_directories: lib_include,
)
