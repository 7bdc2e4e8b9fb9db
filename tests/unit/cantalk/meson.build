unit_tests += {
  'cantalk-image': [files('image.c'), [cantalk, pcanlin]],
  'cantalk-jobs': [files('jobs.c'), cantalk],
  'cantalk-simnode': [files('simnode.c', 'notation.c'), [cantalk, pcanlin]],
  'cantalk-wire': [files('wire.c', 'notation.c'), [cantalk, pcanlin]],
}
