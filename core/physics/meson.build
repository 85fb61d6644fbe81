core_sources += files('conditions.c', 'incident.c', 'setting.c')
