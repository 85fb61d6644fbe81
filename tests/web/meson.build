# These need `npm ci --prefix web` and Chromium, both of which tests/run sees to.
node = find_program('node', required: get_option('tests'))
if node.found() and is_variable('elascat')
  foreach name : ['numbers', 'setup', 'typing', 'drawing', 'result', 'choices', 'trades', 'lab', 'elsewhere', 'examples']
    test('workbench ' + name, node, args: ['--test-reporter=tap', files(name + '.test.mjs')],
      env: {'ELASCAT': elascat.full_path(), 'ESBUILD': esbuild.full_path(), 'NODE_PATH': node_path},
      depends: elascat, suite: ['web', 'heavy'], protocol: 'tap', timeout: 300)
  endforeach
endif
