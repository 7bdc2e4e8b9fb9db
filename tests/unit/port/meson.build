# serialport.c takes the library's place.
unit_tests += {
  'port': [
    [files('port.c', 'serialport.c'), port_sources],
    [pcanlin, libserialport.partial_dependency(compile_args: true)],
  ],
}
