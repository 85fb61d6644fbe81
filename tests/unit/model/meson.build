model_test_deps = [core_internal_dep, cmocka_dep, series_dep]
models_library = static_library('test_models', 'models.c', dependencies: model_test_deps)

wrapped_allocations = []
foreach function : ['aligned_alloc', 'malloc', 'calloc', 'realloc', 'free']
  wrapped_allocations += '-Wl,--wrap=' + function
endforeach
obstacles_dep = declare_dependency(sources: files('obstacles.c'), link_args: wrapped_allocations)

foreach name : ['checks', 'refusals', 'faults', 'properties', 'cases', 'accuracy']
  program = executable('test_' + name, 'test_' + name + '.c', link_with: models_library,
    dependencies: model_test_deps + (name == 'faults' ? [obstacles_dep] : []))
  foreach order : name in ['cases', 'properties'] ? ['', 'auto'] : ['']
    test(('model_' + name + ' ' + order).strip(), program, args: order,
      suite: name in ['cases', 'accuracy', 'properties'] ? ['model', 'heavy'] : ['model'],
      protocol: 'tap', env: {'CMOCKA_MESSAGE_OUTPUT': 'TAP'}, timeout: 300)
  endforeach
endforeach
