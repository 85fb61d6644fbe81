server_sources += files('idle.c', 'layout.c', 'part.c', 'part_index.c', 'run.c',
  'stats.c')
