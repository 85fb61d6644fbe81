core_sources += files('points.c', 'radiation.c', 'represent.c', 'signals.c', 'traces.c')
