foreach name : ['errframe', 'flight', 'link', 'timer', 'window']
  unit_tests += {'daemon-' + name: [files(name + '.c'), daemon]}
endforeach
