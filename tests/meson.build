cmocka_dep = dependency('cmocka', required: get_option('tests'))
if not cmocka_dep.found()
  subdir_done()
endif

tsan_env = {}
if get_option('b_sanitize') == 'thread'
  # ThreadSanitizer cannot see libgomp's barriers, so each OpenMP team is one thread there.
  tsan_env = {'OMP_THREAD_LIMIT': '1',
              'TSAN_OPTIONS': 'suppressions=@0@/api/tsan.supp'.format(meson.current_source_dir())}
endif

tests_include = include_directories('.')
foreach folder : ['support', 'unit/geometry', 'unit/solver', 'unit/field', 'unit/model', 'unit/adapt',
                  'unit/job', 'unit/flat', 'unit/formats', 'unit/service', 'api', 'python',
                  'cluster', 'web', 'fuzz', 'install', 'bench']
  subdir(folder)
endforeach
