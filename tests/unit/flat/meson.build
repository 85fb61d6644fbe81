flat_test_deps = [core_internal_dep, cmocka_dep]
stacks_library = static_library('test_stacks', 'stacks.c', dependencies: flat_test_deps)

foreach name : ['plane', 'modes', 'end']
  test('flat_' + name,
    executable('test_' + name, 'test_' + name + '.c', dependencies: flat_test_deps,
      link_with: stacks_library),
    suite: 'flat', protocol: 'tap', timeout: 120,
    env: {'CMOCKA_MESSAGE_OUTPUT': 'TAP', 'OMP_NUM_THREADS': '1'})
endforeach
