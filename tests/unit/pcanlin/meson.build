foreach name : [
  'bitrate',
  'command',
  'decoder',
  'describe',
  'examples',
  'key',
  'line',
  'message',
  'notation',
  'picture',
  'settings',
  'text',
  'value',
]
  unit_tests += {name: [files(name + '.c', 'support.c'), pcanlin]}
endforeach
