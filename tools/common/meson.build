# Headers are included with their folder: "common/cli.h".
common = declare_dependency(
  link_with: static_library(
    'common',
    [
      'arg.c',
      'capture.c',
      'cli.c',
      'jsonline.c',
      'need.c',
      'outfile.c',
      'progress.c',
      'report.c',
      'table.c',
      'wait.c',
    ],
    include_directories: tools_include,
    dependencies: [jansson, textfile],
  ),
  include_directories: tools_include,
  dependencies: [jansson, textfile],
)
