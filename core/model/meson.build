core_sources += files('accuracy.c', 'check.c', 'check_waves.c', 'compare.c', 'describe.c',
  'estimate.c', 'meshing.c', 'modes.c', 'solver.c', 'trial.c', 'waves.c')
