core_sources += files('modes.c', 'points.c', 'radiation.c', 'represent.c', 'signals.c', 
  'small_bodies.c', 'traces.c')
