server_sources += files('about.c', 'access.c', 'address.c', 'body.c', 'conditions.c', 'download.c',
  'contents.c', 'events.c', 'jobs.c',
  'listing.c', 'metrics.c', 'origin.c', 'outlines.c', 'pool.c', 'reply.c', 'results.c', 'routes.c',
  'server.c', 'solvers.c', 'tokens.c', 'waiters.c')
server_deps += [dependency('libmicrohttpd', version: '>=0.9.71'), web_dep]
