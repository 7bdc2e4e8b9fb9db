scdoc = find_program('scdoc', required: get_option('man'))

foreach page : [
  'cantalk.1',
  'pcanlin-sim.1',
  'pcanlin.conf.5',
  'pcanlinctl.1',
  'pcanlind-helper.8',
  'pcanlind.8',
  'unitpkt.1',
]
  if scdoc.found()
    custom_target(
      input: page + '.scd',
      output: page,
      command: scdoc,
      feed: true,
      capture: true,
      install: true,
      install_dir: get_option('mandir') / 'man' + page.split('.')[-1],
    )
  endif
endforeach
