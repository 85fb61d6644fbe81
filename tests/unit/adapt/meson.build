adapt_library = static_library('test_results', 'results.c', 'exact.c', dependencies: model_test_deps)

foreach name, suites : {'promise': ['heavy'], 'specimens': ['heavy'], 'agreement': [],
                        'resonances': [], 'cracks': [], 'digitized': [], 'forecasts': [],
                        'contacts': [], 'sources': [], 'obstacles': [], 'callers': ['threads']}
  test('adapt_' + name,
    executable('test_' + name, 'test_' + name + '.c', link_with: [adapt_library, models_library],
      dependencies: [model_test_deps, dependency('threads'), name == 'obstacles' ? obstacles_dep : []]),
    suite: ['adapt'] + suites, protocol: 'tap', timeout: 300,
    env: tsan_env + {'CMOCKA_MESSAGE_OUTPUT': 'TAP'})
endforeach

test('adapt_hard_jobs', find_program('/usr/bin/python3', 'python3'),
  args: ['-B', files('test_hard_jobs.py'), elascat], suite: ['adapt', 'heavy'], protocol: 'tap',
  env: {'PYTHONPATH': meson.project_source_root() / 'tests' / 'support'}, timeout: 300)
