model_test_deps = [core_internal_dep, cmocka_dep, series_dep]
models_library = static_library('test_models', 'models.c', dependencies: model_test_deps)

wrapped_allocations = []
foreach function : ['aligned_alloc', 'malloc', 'calloc', 'realloc', 'free']
  wrapped_allocations += '-Wl,--wrap=' + function
endforeach

foreach name : ['checks', 'refusals', 'faults', 'properties', 'cases', 'accuracy']
  test('model_' + name,
    executable('test_' + name, 'test_' + name + '.c', dependencies: model_test_deps,
      link_with: models_library, link_args: name == 'faults' ? wrapped_allocations : []),
    suite: name in ['cases', 'accuracy', 'properties'] ? ['model', 'heavy'] : ['model'],
    protocol: 'tap', env: {'CMOCKA_MESSAGE_OUTPUT': 'TAP'}, timeout: 300)
endforeach
