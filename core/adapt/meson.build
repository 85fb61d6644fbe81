core_sources += files('assess.c', 'model_copy.c', 'panel_solver.c', 'passes.c', 'sample.c',
  'solving.c', 'verdicts.c')
