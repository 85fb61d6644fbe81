core_sources += files('contact.c', 'dense.c', 'fast.c', 'forecast.c', 'front.c', 'interpolation.c', 'joint.c', 'joint_skeleton.c', 'linear.c', 'sampling.c',
  'nested.c', 'nested_entries.c', 'nested_forecast.c',
  'nested_reduce.c', 'nested_sample.c',
  'nested_solve.c', 'nested_tree.c', 'schur.c', 'skeleton.c', 'sweep.c', 'symmetric.c', 'tree.c', 'work.c')
vector_sources += files('rounded.c', 'sketch.c', 'stream.c')
