flat_test_deps = [core_internal_dep, cmocka_dep]
stacks_library = static_library('test_stacks', 'stacks.c', 'solving.c',
  dependencies: flat_test_deps)

# The first three test the layers on their own, and the rest whole solves.
foreach name : ['plane', 'modes', 'end', 'media', 'ground', 'plates']
  test('flat_' + name,
    executable('test_' + name, 'test_' + name + '.c', dependencies: flat_test_deps,
      link_with: stacks_library),
    suite: name == 'ground' ? ['flat', 'heavy'] : ['flat'],
    protocol: 'tap', timeout: 300, env: {'CMOCKA_MESSAGE_OUTPUT': 'TAP', 'OMP_NUM_THREADS': '1'})
endforeach
