core_sources += files('modes.c', 'points.c', 'radiation.c', 'represent.c', 'signals.c', 'traces.c')
