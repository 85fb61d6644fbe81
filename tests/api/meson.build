curl_dep = dependency('libcurl', required: get_option('tests'))
if not curl_dep.found()
  subdir_done()
endif

api_client_deps = [curl_dep, dependency('jansson'), dependency('threads'), cc.find_library('m')]
api_client_dep = declare_dependency(include_directories: '.', dependencies: api_client_deps,
  link_with: static_library('api_client', 'client.c', dependencies: api_client_deps))
api_test_deps = [api_client_dep, cmocka_dep, series_dep, dependency('sqlite3')]
api_harness = static_library('api_harness', 'harness.c', dependencies: api_test_deps)

api_env = {
  'CMOCKA_MESSAGE_OUTPUT': 'TAP',
  'ELASCAT': elascat.full_path(),
  'VALIDATE': meson.current_source_dir() / 'validate.py',
}
api_env += tsan_env

foreach name, suites : {'jobs': [], 'refusals': [], 'access': [], 'durability': [], 'studies': [],
                        'sharing': ['threads'], 'resources': ['heavy']}
  test(name, executable('test_' + name, 'test_' + name + '.c', link_with: api_harness,
      c_args: '-DDUMP_OF_VERSION_1="@0@"'.format(meson.current_source_dir() / 'version-1.sql'),
      dependencies: api_test_deps),
    suite: ['api'] + suites, protocol: 'tap', env: api_env, depends: elascat, timeout: 300)
endforeach

foreach name, suites : {'records': [], 'downloads': ['threads'], 'full_disk': ['heavy'],
                        'machines': ['heavy'], 'upgrade': [], 'provenance': [], 'budget': ['heavy']}
  test(name, find_program('/usr/bin/python3', 'python3'),
    args: ['-B', files('test_' + name + '.py'), elascat], protocol: 'tap', suite: ['api'] + suites,
    env: api_env + {'PYTHONPATH': meson.current_source_dir() / '../support'}, timeout: 300)
endforeach

run_target('bench-service', command: [
  executable('bench_service', '../bench/service.c', dependencies: api_client_dep), elascat])
