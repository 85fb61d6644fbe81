core_sources += files('damping.c', 'end.c', 'equations.c', 'guided.c', 'plane.c', 'precursor.c',
  'profile.c', 'roots.c', 'secular.c', 'stack.c', 'wave.c')
