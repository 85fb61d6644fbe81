core_sources += files('corners.c', 'layout.c', 'nodes.c', 'panel.c', 'sizing.c')
