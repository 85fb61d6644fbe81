core_sources += files('corners.c', 'layout.c', 'panel.c', 'sizing.c')
