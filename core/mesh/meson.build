core_sources += files('corners.c', 'cutter.c', 'layout.c', 'nodes.c', 'panel.c', 'sizing.c')
