tools_include = include_directories('.')

subdir('common')
subdir('ctl')
subdir('sim')
subdir('cantalk')
subdir('unitpkt')
