executable('exact_disc', 'exact_disc.c', dependencies: series_dep)

executable('forecast_probe', program_sources, '../../tools/forecast_probe.c', dependencies: [server_dep, core_internal_dep],
  link_args: ['-Wl,--wrap=es_nested_factor,--wrap=es_fast_factor,--wrap=es_tree_build'],
  build_by_default: false)
