field_tests = {'series': [], 'tree': [], 'rings': ['trial.c'], 'outputs': ['trial.c']}
foreach name, more : field_tests
  test('field_' + name,
    executable('test_field_' + name, 'test_' + name + '.c', more,
      dependencies: [core_internal_dep, series_dep, cmocka_dep]),
    suite: name in ['rings', 'tree'] ? ['field', 'heavy'] : ['field'],
    protocol: 'tap', env: {'CMOCKA_MESSAGE_OUTPUT': 'TAP'}, timeout: 300)
endforeach
