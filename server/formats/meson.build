# These libraries are loaded on first use (see library.h), so the build takes only their headers and
# the name of the file that goes with those headers.
formats_deps = [cc.find_library('dl', required: false)]
formats_args = []
formats_loaded_files = []
objdump = find_program('objdump')
foreach name, package : {'archive': 'libarchive', 'matio': 'matio', 'cairo': 'cairo', 'gif': 'libgif',
  'xml2': 'libxml-2.0'}
  found = dependency(package, include_type: 'system')
  file = found.get_variable(pkgconfig: 'libdir') / 'lib@0@.so'.format(name)
  soname = run_command(objdump, '-p', file, check: true).stdout().split('SONAME')[1].split()[0]
  formats_deps += found.partial_dependency(compile_args: true, includes: true)
  formats_args += '-DES_@0@_LIBRARY="@1@"'.format(name.to_upper(), soname)
  formats_loaded_files += file
endforeach
# libmatio brings HDF5 along.
formats_deps += dependency('hdf5', method: 'pkg-config', include_type: 'system').partial_dependency(
  compile_args: true, includes: true)
server_sources += files('write/mat_large.c')
server_deps += declare_dependency(dependencies: formats_deps, compile_args: formats_args)

server_sources += files('array_table.c', 'buffer.c', 'library.c', 'number.c', 'problem.c', 'text.c',
  'write/arim.c', 'write/brain.c', 'write/gif.c', 'write/picture.c',
  'write/colours.c', 'write/csv.c', 'write/figure.c', 'write/json.c', 'write/mat.c',
  'write/npz.c', 'write/png.c', 'write/raster.c', 'write/result.c',
  'write/regions.c', 'write/vtu.c', 'write/writer.c')
server_sources += files('read/brackets.c', 'read/dxf.c', 'read/dxf_hatch.c', 'read/dxf_pairs.c',
  'read/dxf_shapes.c', 'read/dxf_spline.c', 'read/faces.c', 'read/foreign.c', 'read/geojson.c',
  'read/gmsh.c', 'read/gmsh_edges.c', 'read/join.c', 'read/layers.c', 'read/outline.c',
  'read/outline_json.c', 'read/plane.c', 'read/repeats.c', 'read/scan.c', 'read/shapes.c',
  'read/sketch.c', 'read/svg.c', 'read/svg_path.c', 'read/svg_shapes.c', 'read/svg_style.c',
  'read/svg_view.c', 'read/table.c', 'read/table_cells.c', 'read/table_header.c',
  'read/table_layout.c', 'read/table_loops.c', 'read/table_polar.c', 'read/table_sideways.c',
  'read/table_strays.c', 'read/table_words.c', 'read/wkt.c', 'read/xml.c')
