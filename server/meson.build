server_include = include_directories('.')

# Each folder adds to these.
server_sources = []
server_deps = [core_dep, dependency('threads'), dependency('jansson')]
foreach folder : ['formats', 'job', 'result', 'study', 'store', 'work', 'cluster', 'http']
  subdir(folder)
endforeach

server_library = static_library('elascat_server', server_sources,
  include_directories: server_include, dependencies: server_deps)
server_dep = declare_dependency(link_with: server_library, dependencies: server_deps,
  include_directories: server_include)

program_sources = []
subdir('cli')
