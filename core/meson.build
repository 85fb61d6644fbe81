core_include = include_directories('include', '.')

# Only the OpenMP build of OpenBLAS shares its threads with ours. Debian and Ubuntu prefer the
# pthread build when both are installed, so there we name the folder, to link and to load from.
multiarch = run_command(cc.cmd_array(), '-print-multiarch', check: false).stdout().strip()
openblas_folder = '/usr/lib' / multiarch / 'openblas-openmp'
if import('fs').exists(openblas_folder / 'libopenblas.so')
  openblas_dep = declare_dependency(
    dependencies: cc.find_library('openblas', dirs: openblas_folder),
    compile_args: '-isystem' + '/usr/include' / multiarch / 'openblas-openmp',
    link_args: '-Wl,-rpath,' + openblas_folder)
else
  openblas_folder = ''
  openblas_dep = dependency('openblas')
endif

core_deps = [cc.find_library('m'), dependency('openmp'), dependency('threads'),
  openblas_dep, dependency('lapacke')]
core_args = ['-fno-math-errno']

# Each folder adds to these. A vector source is compiled once for each instruction set.
core_sources = files('base/base.c', 'base/gauss.c', 'base/legendre.c', 'base/log_rules.c',
  'base/run.c', 'base/scratch.c',
  'base/sort.c')
vector_sources = []
foreach folder : ['flat', 'geometry', 'kernel', 'physics', 'mesh', 'bem', 'galerkin', 'solver',
                  'field', 'readout', 'adapt', 'model']
  subdir(folder)
endforeach

instruction_sets = {'portable': ['-DES_LANES=2']}
if host_machine.cpu_family() == 'x86_64'
  instruction_sets += {
    'avx2': ['-DES_LANES=4', '-mavx2', '-mfma'],
    'avx512': ['-DES_LANES=8', '-mavx512f', '-mavx512dq', '-mfma', '-mprefer-vector-width=512'],
  }
endif
# Marking each inlined vector's scope would make the sanitized kernels several times slower.
vector_args = ['-ffp-contract=fast']
if get_option('b_sanitize').contains('address')
  vector_args += '-fno-sanitize-address-use-after-scope'
endif
vector_libraries = []
foreach name, flags : instruction_sets
  vector_libraries += static_library('kernel_' + name, vector_sources,
    c_args: core_args + flags + vector_args + ['-DES_ISA=' + name],
    include_directories: core_include, dependencies: core_deps, gnu_symbol_visibility: 'hidden')
endforeach

core_library = static_library('elascat_core', core_sources, c_args: core_args,
  link_whole: vector_libraries, include_directories: core_include, dependencies: core_deps,
  gnu_symbol_visibility: 'hidden')

# The program sees the public header alone; unit tests see every header.
core_dep = declare_dependency(link_with: core_library, dependencies: core_deps,
  include_directories: 'include')
core_internal_dep = declare_dependency(dependencies: core_dep, include_directories: core_include)

# The installed library exports only what the header marks ES_API.
shared_core = shared_library('elascat', link_whole: core_library, dependencies: core_deps,
  version: meson.project_version(), soversion: '1', install: true, install_rpath: openblas_folder)
install_headers('include/elascat.h')
import('pkgconfig').generate(name: 'elascat', libraries: ['-L${libdir}', '-lelascat'],
  description: 'Elastic waves scattered by bodies in the plane')
