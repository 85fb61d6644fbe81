server_sources += files('blame.c', 'canonical.c', 'dump.c', 'extent.c', 'hints.c', 'labels.c',
  'load.c', 'materials.c', 'node.c', 'packed.c', 'parse.c', 'problem.c', 'read_material.c',
  'read_model.c', 'read_outputs.c', 'read_shape.c', 'read_waves.c')
server_deps += dependency('nettle')
