"""Gmsh's meshes, written by meshio where they can be."""
import tempfile
from collections import Counter
from pathlib import Path

import meshio
import numpy as np
import tap
from outlines import area, assert_areas, assert_close, both, checked, circle, polygon, polyline, refused, shapes
from scipy.spatial import ConvexHull, Voronoi

SQUARE = [(0, 0), (2, 0), (2, 2), (0, 2)]
CORPUS = Path(__file__).parents[2] / "fuzz/corpus/outline"


def msh(points, cells, version="gmsh22", binary=False):
    points = np.array([(*point, 0)[:3] for point in points], dtype=float)
    tags = {name: [np.ones(len(data), int) for _, data in cells] for name in ("gmsh:physical", "gmsh:geometrical")}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "mesh.msh"
        meshio.write(path, meshio.Mesh(points, cells, cell_data=tags if version == "gmsh22" else {}), version, binary=binary)
        return path.read_bytes()


def test_gmsh():
    points = SQUARE + [(5, 0), (6, 0), (5, 1)]
    lines = [("line", [[2, 1], [4, 6], [3, 0], [5, 6], [0, 1], [3, 2], [4, 5]])]
    for version in ("gmsh22", "gmsh"):
        assert shapes(msh(points, lines, version)) == [polygon(SQUARE), polygon(points[4:])]
        refused(msh(points, lines, version, binary=True), "binary Gmsh")
        refused(msh(points, lines, version)[:-30], "line ")
    ring = [(np.cos(t), np.sin(t)) for t in np.arange(6) * np.pi / 3]
    assert_close(shapes(msh(ring, [("line3", [[0, 2, 1], [4, 2, 3], [4, 0, 5]])])), [circle(0, 0, 1)])
    sides = [[0, 1], [1, 2], [2, 3], [3, 0]]
    assert shapes(msh(SQUARE, [("line", sides * 2), ("triangle", [[0, 1, 2], [0, 3, 2]])])) == [polygon(SQUARE)]
    assert shapes(msh(SQUARE * 2, [("line", [[0, 1], [5, 2], [6, 3], [7, 4]])])) == [polygon(SQUARE)]
    assert both(msh(SQUARE, [("line", sides[:3])]), "from (0, 0) to (0, 2) is open") == ([], [polyline(SQUARE)])
    assert_areas(shapes(msh(SQUARE, [("line", sides + [[0, 2]])])), [2, 2])
    refused(msh(SQUARE, [("line", sides + [[0, 2], [1, 3]])]), "cross or overlap")
    refused(msh(SQUARE, [("line", [[0, 8]])]), "node 9")
    refused(msh(SQUARE, [("tetra", [[0, 1, 2, 3]])]), "no line or surface elements")
    refused(msh([(0, 0, 0), (1, 0, 1)], [("line", [[0, 1]])]), "x-y plane")


def test_gmsh_4_with_several_blocks_and_sparse_tags():
    text = """$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n2 3 7 90\n0 1 0 1\n90\n0 0 0\n1 1 1 2\n7\n20\n1 0 0 0.3\n0 1 0 0.6
$EndNodes\n$Elements\n3 4 1 4\n0 1 15 1\n1 90\n1 1 1 2\n2 90 7\n3 20 7\n1 2 1 1\n4 20 90\n$EndElements\n"""
    assert shapes(text) == [polygon([(0, 0), (1, 0), (0, 1)])]
    refused(text.replace("4.1", "4"), "line 2:", "2.2 or 4.1")


def tagged(points, elements, names=()):
    """MSH 2.2 from (type, physical group, entity, nodes) and (dimension, group, name)."""
    sections = {"PhysicalNames": [f'{dimension} {tag} "{name}"' for dimension, tag, name in names],
                "Nodes": [f"{i + 1} {x:.17g} {y:.17g} 0" for i, (x, y) in enumerate(points)],
                "Elements": [f"{i + 1} {kind} 2 {group} {entity} " + " ".join(str(node + 1) for node in nodes)
                             for i, (kind, group, entity, nodes) in enumerate(elements)]}
    return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + "".join(
        "\n".join([f"${name}", str(len(rows)), *rows, f"$End{name}\n"]) for name, rows in sections.items())


GRID = [(x, y) for y in range(4) for x in range(4)]


def squares(group_of, entity_of=None):
    return [(3, group_of(i), (entity_of or group_of)(i), [n, n + 1, n + 5, n + 4])
            for i in range(9) if group_of(i) is not None for n in [i + i // 3]]


def test_regions_and_holes_come_from_surfaces():
    names = [(2, 1, "matrix"), (2, 2, "core"), (2, 3, "all")]
    cored = squares(lambda i: 1 + (i == 4))
    for elements in (cored, squares(lambda i: 3) + cored, [(k, g, e, nodes[::-1]) for k, g, e, nodes in cored]):
        assert_areas(shapes(tagged(GRID, elements, names)), [1, 9])
    assert checked(tagged(GRID, cored, names))["shape_layers"] == ["matrix", "core"]
    assert checked(tagged(GRID, squares(lambda i: None if i == 4 else 1), names))["shape_layers"] == ["matrix", None]
    for layers in ("Core", "2"):
        assert shapes(tagged(GRID, cored, names), layers=layers) == [polygon([(1, 1), (2, 1), (2, 2), (1, 2)])]
    refused(tagged(GRID, cored, names), 'no layer "shell"', "matrix, core", layers="core,shell")
    assert_areas(shapes(tagged(GRID, squares(lambda i: 0, lambda i: 1 + i // 3))), [3, 3, 3])
    assert_areas(shapes(tagged(GRID, squares(lambda i: 1, lambda i: 1 + i // 3), names), "became one shape"), [9])
    assert_areas(shapes(tagged(GRID, squares(lambda i: 1 + i % 2))), [1] * 9)
    ring = [(np.cos(t), np.sin(t)) for t in np.arange(6) * np.pi / 3]
    assert_close(shapes(tagged(ring, [(9, 1, 1, [0, 2, 4, 1, 3, 5])])), [circle(0, 0, 1)])


def test_cracks_in_a_mesh():
    halves = squares(lambda i: 1 + (i >= 3))
    for nodes, ends in (([10, 9], [(2, 2), (1, 2)]), ([5, 6], [(1, 1), (2, 1)]), ([8, 9, 10, 11], [(0, 2), (3, 2)])):
        lines = [(1, 7, 1, pair) for pair in zip(nodes, nodes[1:])]
        bodies, paths = both(tagged(GRID, lines + halves, [(1, 7, "Crack A")]))
        assert_areas(bodies, [3, 6])
        assert paths == [polyline(ends)]
    assert both(tagged(GRID, [(1, 7, 1, [9, 13])] + halves), "is open")[1] == [polyline([(1, 2), (1, 3)])]


def test_a_file_from_gmsh_itself():
    reply = checked((CORPUS / "grains4.msh").read_bytes())
    assert reply["shape_layers"] == ["left", "right", None] and reply["path_layers"] == ["crack"]
    np.testing.assert_allclose([area(shape) if "vertices" in shape else shape["radius"] for shape in reply["shapes"]], [4, 4, 0.5])
    assert reply["paths"] == [polyline([(0.5, 0.5), (1.5, 1)])]


def test_grains_touch_with_identical_vertices():
    for seed in range(8):
        chance = np.random.default_rng(seed)
        seeds = chance.random((40, 2))
        cells = Voronoi(np.vstack([seeds, seeds * [-1, 1], seeds * [1, -1], [2, 0] + seeds * [-1, 1], [0, 2] + seeds * [1, -1]]))
        points, triangles, want, middles = list(cells.vertices), [], [], {}
        for grain, center in enumerate(seeds):
            corners = cells.regions[cells.point_region[grain]]
            want.append(ConvexHull(cells.vertices[corners]).volume)
            points.append(center)
            hub = len(points) - 1
            for ends in zip(corners, np.roll(corners, 1)):
                if frozenset(ends) not in middles:
                    middles[frozenset(ends)] = len(points)
                    points.append(cells.vertices[list(ends)].mean(0))
                triangles += [(2, grain + 1, grain + 1, [hub, end, middles[frozenset(ends)]]) for end in ends]
        scale = 10.0 ** chance.integers(-6, 4)
        placed = scale * (np.array(points) @ [1, 1j] * np.exp(7j * chance.random()) + chance.normal(0, 30))
        reply = checked(tagged(np.c_[placed.real, placed.imag], [triangles[i] for i in chance.permutation(len(triangles))]))
        got = {name: area(shape) for name, shape in zip(reply["shape_layers"], reply["shapes"])}
        np.testing.assert_allclose([got[f"surface {i + 1}"] for i in range(40)], np.array(want) * scale**2, rtol=1e-6)
        rims = [[complex(*point) for point in shape["vertices"]] for shape in reply["shapes"]]
        sides = Counter(side for rim in rims for side in zip(rim, rim[1:] + rim[:1]))
        outer = sum(abs(a - b) for a, b in sides if (b, a) not in sides)
        assert len(rims) == 40 and abs(outer / scale - 4) < 1e-9 and len(sides) == len(triangles) // 2


tap.main(globals())
