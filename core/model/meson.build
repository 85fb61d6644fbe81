core_sources += files('accuracy.c', 'check.c', 'compare.c', 'estimate.c', 'meshing.c', 'modes.c', 'solver.c',
  'trial.c', 'waves.c')
