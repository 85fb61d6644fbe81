job_helpers = static_library('job_helpers', 'helpers.c', dependencies: [server_dep, cmocka_dep])
foreach name : ['identity', 'refusals', 'results', 'pulse']
  program = executable('test_job_' + name, 'test_@0@.c'.format(name), link_with: job_helpers,
    dependencies: [server_dep, cmocka_dep, series_dep])
  test(name, program, suite: name == 'pulse' ? ['job', 'heavy'] : ['job'], protocol: 'tap',
    env: {'CMOCKA_MESSAGE_OUTPUT': 'TAP'}, timeout: 300)
endforeach

# Debian's own Python is the one that sees Debian's numpy and jsonschema.
job_python = find_program('/usr/bin/python3', 'python3')
job_env = {'PYTHONPATH': meson.project_source_root() / 'tests' / 'support',
  'PYTHONDONTWRITEBYTECODE': '1'}
verdicts = executable('job_verdicts', 'verdicts.c', dependencies: server_dep)
test('schema', job_python, args: [files('test_schema.py'), verdicts], suite: 'job',
  protocol: 'tap', env: job_env, timeout: 180)
test('command', job_python, args: [files('test_command.py'), elascat], suite: 'job',
  protocol: 'tap', env: job_env, timeout: 300)
test('studies', job_python, args: [files('test_studies.py'), elascat], suite: ['job', 'heavy'],
  protocol: 'tap', env: job_env, timeout: 300)
test('gallery', job_python, args: [files('test_gallery.py'), elascat], suite: ['job', 'heavy'],
  protocol: 'tap', env: job_env, timeout: 300)
test('examples', job_python, args: [files('test_examples.py'), elascat], suite: ['job', 'heavy'],
  protocol: 'tap', env: job_env, timeout: 300)
