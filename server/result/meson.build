server_sources += files('layout.c', 'part.c', 'part_index.c', 'run.c')
