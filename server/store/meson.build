server_sources += files('database.c', 'draft.c', 'jobs.c', 'models.c', 'schema.c', 'search.c',
  'space.c', 'store.c', 'stored.c')
server_deps += dependency('sqlite3', version: '>=3.33')
