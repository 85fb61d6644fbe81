program_sources += files('arrays.c', 'backup.c', 'batch.c', 'blas.c', 'files.c', 'main.c',
  'serve_options.c', 'solve.c', 'terminal.c')

commands = configuration_data()
foreach command : ['serve', 'outline']
  if import('fs').exists(command + '.c')
    program_sources += files(command + '.c')
    commands.set('ES_HAVE_' + command.to_upper(), 1)
  endif
endforeach
configure_file(output: 'commands.h', configuration: commands)
