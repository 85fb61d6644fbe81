core_sources += files('dispatch.c', 'medium.c')
vector_sources += files('green.c', 'points.c', 'radial.c')
