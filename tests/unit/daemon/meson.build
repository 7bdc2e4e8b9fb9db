foreach name : ['errframe', 'flight', 'flow', 'link', 'own', 'timer', 'tty', 'window']
  unit_tests += {'daemon-' + name: [files(name + '.c'), daemon]}
endforeach
