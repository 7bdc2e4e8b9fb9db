foreach name : ['errframe', 'flight', 'link', 'own', 'timer', 'tty', 'window']
  unit_tests += {'daemon-' + name: [files(name + '.c'), daemon]}
endforeach
