core_sources += files('channels.c', 'discrete.c', 'entries.c', 'loads.c',
  'local_terms.c', 'pair_integrals.c',
  'point_integrals.c', 'space.c', 'wedges.c')
