core_sources += files('aperture.c', 'box.c', 'build.c', 'curve.c', 'draw.c', 'drawing.c',
  'edge_tree.c', 'faces.c', 'fill.c', 'geometry.c', 'graph_index.c', 'hull.c', 'inspect.c',
  'join.c', 'layout.c', 'locate.c', 'meeting.c', 'mesh.c', 'piece.c', 'redraw.c', 'shape.c',
  'sizes.c', 'snap.c', 'spline.c', 'trace.c')
