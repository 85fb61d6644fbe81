solver_tests = {'kernel': [], 'quadrature': [], 'disc': ['sample.c'], 'tolerance': ['sample.c'],
                'running': ['sample.c'], 'sources': ['sample.c']}
foreach name, more : solver_tests
  test('solver_' + name,
    executable('test_solver_' + name, 'test_' + name + '.c', more,
      dependencies: [core_internal_dep, series_dep, cmocka_dep, dependency('threads')]),
    suite: name in ['tolerance', 'sources', 'running'] ? ['solver', 'heavy'] : 'solver', protocol: 'tap',
    env: {'CMOCKA_MESSAGE_OUTPUT': 'TAP'}, timeout: 300)
endforeach
