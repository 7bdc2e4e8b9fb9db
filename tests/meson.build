check = dependency('check', required: get_option('tests'))
if check.found()
  subdir('unit')
endif
if get_option('fuzz')
  subdir('fuzz')
endif
subdir('bench')

# For the linter. test_install.py builds the example as a user would.
executable(
  'example-frames',
  '../docs/examples/frames.c',
  include_directories: '../lib/pcanlin',
  link_with: pcanlin_shared,
  build_by_default: false,
)
