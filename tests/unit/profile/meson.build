foreach name : ['ini', 'pclin', 'write']
  unit_tests += {'profile-' + name: [files(name + '.c', '../pcanlin/support.c'), profile]}
endforeach
