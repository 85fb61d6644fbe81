foreach name, suites : {'client': [], 'tools': [], 'tutorials': ['heavy'], 'validation': ['heavy'],
                        'install': ['install', 'heavy']}
  test('python ' + name, find_program('/usr/bin/python3', 'python3'),
    args: ['-B', files('test_' + name + '.py'), elascat], protocol: 'tap', suite: ['python'] + suites,
    env: {'PYTHONPATH': '@0@/python:@0@/tests/support'.format(meson.project_source_root()),
          'ELASCAT_PROGRAM': elascat.full_path(), 'MPLBACKEND': 'agg'},
    timeout: 300)
endforeach
