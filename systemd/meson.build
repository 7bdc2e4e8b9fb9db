# Everything goes under the prefix, so that anyone can install into a folder of their own.
prefix = get_option('prefix')

foreach unit : ['pcanlind@.service', 'pcanlind-helper@.service']
  configure_file(
    input: unit + '.in',
    output: unit,
    configuration: {
      'bindir': prefix / get_option('bindir'),
      'libexecdir': prefix / get_option('libexecdir'),
    },
    install_dir: 'lib/systemd/system',
  )
endforeach
install_data('pcanlind-helper@.socket', install_dir: 'lib/systemd/system')
install_data('pcanlin.sysusers', rename: 'pcanlin.conf', install_dir: 'lib/sysusers.d')
install_data('70-pcanlin.rules', 'pcl0.conf', install_dir: get_option('datadir') / 'doc/pcanlin/examples')

# These are the prefixes that systemd searches.
if prefix in ['/usr', '/usr/local']
  meson.add_install_script('post-install.sh')
endif
