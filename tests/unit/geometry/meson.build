foreach name : ['aperture', 'arrangements', 'geometry', 'graph', 'mesh']
  test(name,
    executable('test_' + name, 'test_' + name + '.c', dependencies: [core_internal_dep, cmocka_dep]),
    suite: 'geometry', protocol: 'tap', env: {'CMOCKA_MESSAGE_OUTPUT': 'TAP'}, timeout: 180)
endforeach
