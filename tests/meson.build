cmocka_dep = dependency('cmocka', required: get_option('tests'))
if not cmocka_dep.found()
  subdir_done()
endif

tests_include = include_directories('.')
foreach folder : ['support', 'unit/geometry', 'unit/solver', 'unit/field', 'unit/model', 'unit/adapt',
                  'unit/job', 'unit/flat', 'unit/formats', 'unit/service', 'api', 'python',
                  'cluster', 'web', 'fuzz', 'install', 'bench']
  subdir(folder)
endforeach
