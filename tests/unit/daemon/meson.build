foreach name : ['errframe', 'flight', 'window']
  unit_tests += {'daemon-' + name: [files(name + '.c'), daemon]}
endforeach
