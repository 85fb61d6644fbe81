project('elascat', 'c', version: '0.2.0', license: 'MIT', meson_version: '>=0.61',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2'])

cc = meson.get_compiler('c')
add_project_arguments('-D_GNU_SOURCE', '-DES_VERSION="@0@"'.format(meson.project_version()),
  '-Wshadow', '-Wstrict-prototypes', '-Wvla', language: 'c')

subdir('core')
subdir('schema')
subdir('web')
subdir('server')
if program_sources.length() > 0
  elascat = executable('elascat', program_sources, dependencies: server_dep,
    install: true, install_rpath: openblas_folder)
endif
subdir('deploy')
subdir('tests')
