core_sources += files('formulation.c', 'load.c', 'matrix.c', 'panels.c', 'proxies.c',
  'quadrature.c', 'system.c', 'touching.c')
vector_sources += files('coupling.c', 'emit.c', 'moments.c', 'near_moments.c', 'singular.c')
