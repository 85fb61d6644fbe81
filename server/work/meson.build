server_sources += files('cache.c', 'cores.c', 'dispatch.c', 'intake.c', 'log.c', 'machine.c',
  'members.c', 'offload.c', 'queue.c', 'report.c', 'runner.c', 'service.c', 'stamp.c',
  'submit.c', 'task.c')
server_deps += dependency('nettle')
