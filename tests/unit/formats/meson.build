write_arrays = executable('write_arrays', 'write_arrays.c', dependencies: server_dep)

# Debian's own Python is the one that sees Debian's numpy.
formats_python = find_program('/usr/bin/python3', 'python3')
formats_env = {'PYTHONDONTWRITEBYTECODE': '1', 'OPENBLAS_NUM_THREADS': '1'}
test('writers', formats_python, args: [files('test_writers.py'), write_arrays],
  suite: 'formats', protocol: 'tap', env: formats_env, timeout: 120)
test('large results', formats_python, args: [files('test_large.py'), write_arrays],
  suite: ['formats', 'heavy'], protocol: 'tap', env: formats_env, timeout: 400)
foreach name : ['tables', 'lists', 'gmsh', 'dxf', 'svg', 'saved_files']
  test(name, formats_python, args: [files('test_@0@.py'.format(name)), elascat],
    suite: 'formats', protocol: 'tap', env: formats_env, timeout: 180)
endforeach
test('long outlines', formats_python, args: [files('test_long_outlines.py'), elascat],
  suite: ['formats', 'heavy'], protocol: 'tap', env: formats_env, timeout: 400)
