# Headers are included with their folder: "port/port.h".
lib_include = include_directories('.')

subdir('pcanlin')
subdir('port')
subdir('textfile')
subdir('profile')
subdir('ldf')
subdir('lin')
subdir('candump')
subdir('dbc')
subdir('pcapng')
subdir('cantalk')
subdir('unitpkt')
