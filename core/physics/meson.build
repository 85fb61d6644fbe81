core_sources += files('conditions.c', 'excitation.c', 'incident.c', 'scene.c', 'setting.c')
