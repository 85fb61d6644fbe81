core_sources += files('conditions.c', 'excitation.c', 'fairing.c', 'incident.c', 'scene.c', 'setting.c')
