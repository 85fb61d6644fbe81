core_sources += files('channels.c', 'entries.c', 'local_terms.c', 'pair_integrals.c',
  'point_integrals.c', 'space.c', 'wedges.c')
