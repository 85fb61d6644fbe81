core_sources += files('accuracy.c', 'check.c', 'check_waves.c', 'choose.c', 'compare.c',
  'describe.c',
  'estimate.c', 'meshing.c', 'modes.c', 'nodes.c', 'solve.c', 'solver.c', 'trial.c', 'waves.c')
