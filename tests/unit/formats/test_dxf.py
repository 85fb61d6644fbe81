"""DXF drawings, written by ezdxf."""
import io
import random

import ezdxf
import numpy as np
import tap
from outlines import area, assert_areas, assert_close, both, checked, circle, polygon, polyline, read, refused, shapes, trace
from scipy.interpolate import CubicSpline

SQUARE = [(0, 0), (2, 0), (2, 2), (0, 2)]


def dxf(*drawers, version="R2010"):
    document = ezdxf.new(version)
    for draw in drawers:
        draw(document.modelspace())
    text = io.StringIO()
    document.write(text)
    return text.getvalue()


def line(start, end):
    return lambda space: space.add_line(start, end)


def test_dxf_pieces_join_in_any_order_and_direction():
    want = [polygon([(0, 0), (2, 0), (2, 4), (0, 4)], [0, 0, 1, 0])]
    chance = random.Random(1)
    for version in ("R12", "R2000", "R2018") * 2:
        pieces = [line(*chance.sample(ends, 2)) for ends in ([(0, 0), (2, 0)], [(2, 0), (2, 4)], [(0, 0), (0, 4)])]
        pieces.append(lambda space: space.add_arc((1, 4), 1, 0, 180))
        chance.shuffle(pieces)
        assert shapes(dxf(*pieces, version=version)) == want
    assert shapes(dxf(*pieces).replace("\n", "\r\n").encode("utf-16")) == want


def test_dxf_entities():
    bulged = [(0, 0, 0), (2, 0, -0.25), (2, 2, 0), (0, 2, 0.5)]
    down = {"extrusion": (0, 0, -1)}
    for draw, want in [
            (lambda s: s.add_circle((1, 2), 3), circle(1, 2, 3)),
            (lambda s: s.add_circle((1, 2), 3, down), circle(-1, 2, 3)),
            (lambda s: (s.add_arc((1, 2), 3, 350, 20), s.add_arc((1, 2), 3, 20, 350)), circle(1, 2, 3)),
            (lambda s: s.add_lwpolyline([(0, 0, 1), (2, 0, 1)], "xyb", close=True), circle(1, 0, 1)),
            (lambda s: s.add_ellipse((1, 2), (3, 3), 0.5),
             {"type": "ellipse", "center": [1, 2], "semi_axes": [18**0.5, 4.5**0.5], "angle_deg": 45}),
            (lambda s: s.add_lwpolyline(bulged, "xyb", close=True), polygon(SQUARE, [0, -0.25, 0, 0.5])),
            (lambda s: s.add_polyline2d(bulged, "xyb", close=True), polygon(SQUARE, [0, -0.25, 0, 0.5])),
            (lambda s: s.add_lwpolyline(bulged, "xyb", close=True, dxfattribs=down),
             polygon([(-x, y) for x, y in SQUARE], [0, 0.25, 0, -0.5])),
            (lambda s: s.add_polyline3d([(x, y, 5) for x, y in SQUARE + SQUARE[:1]]), polygon(SQUARE))]:
        assert_close(shapes(dxf(draw)), [want])
    [half] = shapes(dxf(lambda s: s.add_arc((0, 0), 1, 270, 90, dxfattribs=down), line((0, 1), (0, -1))))
    assert abs(area(half) - np.pi / 2) < 1e-6 and trace(half).real.max() < 1e-12
    assert_close(read(dxf(lambda s: s.add_circle((1, 2), 3)), "--scale", "1e-3")["shapes"], [circle(1e-3, 2e-3, 3e-3)])


def test_dxf_curves_and_blocks():
    [half] = shapes(dxf(lambda s: s.add_ellipse((0, 0), (4, 0), 0.25, 0, np.pi), line((4, 0), (-4, 0))))
    assert abs(area(half) / (2 * np.pi) - 1) < 1e-5 and trace(half).imag.min() > -1e-12
    controls = [(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1), (1, -1), (1, 0)]
    weights, knots = [1, 0.5**0.5] * 4 + [1], [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4]
    assert_close(shapes(dxf(lambda s: s.add_rational_spline(controls, weights, 2, knots))), [circle(0, 0, 1)])

    def copies(space):
        space.doc.blocks.new("FIBRE", base_point=(1, 0)).add_circle((2, 0), 0.25)
        space.add_blockref("FIBRE", (10, 0), {"rotation": 90, "xscale": 2, "yscale": 2}).grid((1, 2), (0, 3))
    assert_close(shapes(dxf(copies)), [circle(10, 2, 0.5), circle(10, 5, 0.5)])


def test_dxf_warnings_and_faults():
    sides = [line(SQUARE[i], SQUARE[i - 1]) for i in range(4)]
    text = dxf(*sides, lambda s: (s.add_text("a"), s.add_text("b"), s.add_point((0, 0))))
    at = text.splitlines().index("TEXT") + 1
    assert shapes(text, f"line {at}: skipped the entity TEXT, and 1 more", "POINT") == [polygon(SQUARE)]
    assert_close(shapes(dxf(*sides[1:], line((0, 2), (0, 1e-6))), "closed a gap of 1e-06"), [polygon(SQUARE)], 2e-6)
    refused(dxf(*sides[1:], line((0, 2), (0, 0.1))), "is open at", "(0, 0)", "0.1 away")
    refused(dxf(lambda s: s.add_lwpolyline([(0, 0), (2, 2), (2, 0), (0, 2)], close=True)), "line ", "(1, 1)")
    refused(dxf(lambda s: s.add_circle((0, 0), 1, {"extrusion": (1, 0, 1)})), "x-y plane")
    refused(dxf(lambda s: s.add_text("a")), "no outline", "TEXT")
    refused(text[:text.index("AcDbLine")], "cut short")
    refused(dxf(lambda s: s.add_circle((0, 0), 1.25)).replace("\n1.25\n", "\n1.2x\n"), '"1.2x" is not a number')
    refused(dxf(lambda s: (s.doc.blocks.new("A").add_circle((0, 0), 1), s.add_blockref("A", (0, 0)).grid((999, 999), (3, 3)))), "makes")
    refused(dxf(lambda s: (s.doc.blocks.new("A").add_blockref("A", (0, 0)), s.add_blockref("A", (0, 0)))), "contains itself")


def disc(x, **attributes):
    return lambda space: space.add_circle((x, 0), 1, attributes)


def test_layers_and_spaces():
    def layers(space):
        space.doc.layers.new("OFF").off()
        space.doc.layers.new("COLD").freeze()
        space.doc.layers.new("AXES", {"linetype": "CENTER2"})
        block = space.doc.blocks.new("PAIR")
        block.add_circle((0, 0), 1)
        block.add_circle((0, 5), 1, {"layer": "Own"})

    text = dxf(layers, disc(0, layer="Flaw"), disc(3, layer="off"), disc(6, layer="COLD"), disc(9, layer="AXES"))
    reply = checked(text, '"OFF"', '"COLD"', "centre line")
    assert (reply["shapes"], reply["shape_layers"]) == ([circle(0, 0, 1)], ["Flaw"])
    assert sorted(reply["layers"]) == ["AXES", "COLD", "Flaw", "OFF"]
    assert shapes(text, layers="Off, axes") == [circle(3, 0, 1), circle(9, 0, 1)]
    refused(text, 'no layer "Flaws"', "Flaw", layers="Flaws")
    refused(dxf(layers, disc(0, layer="OFF")), "no outline", 'hidden layer "OFF"')
    copies = dxf(layers, lambda s: [s.add_blockref("PAIR", (x, 0), {"layer": name}) for x, name in ((0, "OFF"), (3, "COLD"), (6, "A"))])
    assert shapes(copies, '"OFF"', '"COLD"') == [circle(0, 5, 1), circle(6, 0, 1), circle(6, 5, 1)]
    assert shapes(copies, layers="cold") == [circle(3, 0, 1), circle(3, 5, 1)]

    def sheet(space):
        space.doc.layout().add_lwpolyline(SQUARE, close=True)
    assert shapes(dxf(sheet, disc(0)), "in paper space") == [circle(0, 0, 1)]
    assert shapes(dxf(sheet), "paper space was read") == [polygon(SQUARE)]


def test_the_unit_is_given_and_never_applied():
    for code, metres in ((0, None), (1, 0.0254), (4, 0.001), (6, 1), (13, 1e-6)):
        reply = read(dxf(disc(0), lambda s: s.doc.header.__setitem__("$INSUNITS", code)), "--scale", "2")
        assert (reply.get("unit"), reply["shapes"]) == (metres, [circle(0, 0, 2)])


def test_hatches():
    def by_edges(space):
        rim = space.add_hatch().paths.add_edge_path()
        rim.add_line((-2, 0), (2, 0))
        rim.add_ellipse((0, 0), (2, 0), 0.5, 0, 45)
        rim.add_ellipse((0, 0), (2, 0), 0.5, 45, 180)
        rim = space.add_hatch().paths.add_edge_path()
        rim.add_arc((10, 0), 1, 0, 90, ccw=False)
        rim.add_line((11, 0), (10, 0))
        rim.add_line((10, 0), (10, 1))
        rim = space.add_hatch().paths.add_edge_path()
        rim.add_spline(control_points=[(20, 0), (20, 1), (21, 1), (21, 0)], knot_values=[0] * 4 + [1] * 4, degree=3)
        rim.add_line((21, 0), (20, 0))

    def with_island(space):
        paths = space.add_hatch().paths
        paths.add_polyline_path([(-3, -3, 0), (3, -3, 1), (3, 3, 0), (-3, 3, 0)])
        paths.add_edge_path().add_arc((0, 0), 1, 0, 360)

    got = shapes(dxf(by_edges))
    assert_areas(got, [np.pi, np.pi / 4, 0.6], 1e-5)
    assert abs(np.array(got[0]["vertices"]) - 0.8**0.5).max(1).min() < 1e-12
    assert_areas(shapes(dxf(with_island)), [np.pi, 36 + 4.5 * np.pi])
    outline = [line((-3, -3), (3, -3)), line((3, 3), (-3, 3)), line((-3, -3), (-3, 3)), lambda s: s.add_arc((3, 0), 3, 270, 90)]
    assert shapes(dxf(with_island, *outline, disc(0), disc(20))) == shapes(dxf(*outline, disc(0), disc(20)))


def test_splines_by_fit_points():
    points = np.array([4, 3 + 2j, -1 + 3j, -4 + 0.5j, -2 - 2j, 1 - 1.5j])
    for kind, ends in (("natural", {}), ("periodic", {"flags": 1}), (((1, 1j), (1, 1)), {"start_tangent": (0, 2), "end_tangent": (1, 0)})):
        through = np.r_[points, points[0]] if kind == "periodic" else points
        knots = np.r_[0, abs(np.diff(through)).cumsum()]
        want = CubicSpline(knots, through, bc_type=kind)(np.linspace(0, knots[-1], 100000))
        reply = read(dxf(lambda s: s.add_spline([(z.real, z.imag) for z in points], dxfattribs=ends)))
        [got] = reply["shapes" if kind == "periodic" else "paths"]
        assert max(abs(want - complex(*vertex)).min() for vertex in got["vertices"]) < 2e-4


def test_open_paths():
    sides = [line(SQUARE[i], SQUARE[i - 1]) for i in range(4)]
    bent = [line((1, 1), (0.5, 1)), lambda s: s.add_arc((1, 0.75), 0.25, 270, 90), line((2, 2), (3, 4))]
    bodies, paths = both(dxf(*sides, *bent), "in paths, with 1 more")
    assert bodies == [polygon(SQUARE)]
    assert_close(paths, [polyline([(1, 0.5), (1, 1), (0.5, 1)], [1, 0]), polyline([(2, 2), (3, 4)])])
    fork = [line((0, 0), (1, 0)), line((1, 0), (2, 1)), line((2, -1), (1, 1e-7))]
    assert both(dxf(*fork), "is open", "closed a gap")[1] == [polyline(p) for p in ([(0, 0), (1, 0)], [(1, 0), (2, 1)], [(2, -1), (1, 0)])]
    assert read(dxf(fork[1]), "--scale", "3")["paths"] == [polyline([(3, 0), (6, 3)])]


def test_lines_that_enclose_several_areas():
    chance = random.Random(2)
    for _ in range(6):
        turn, cells = np.exp(1j * chance.uniform(0, 7)), chance.sample([x + 1j * y for x in range(5) for y in range(2)], 7)
        ends = [[(cell + 0.5 + 0.5j + (0.5 + 0.5j) * 1j**k) * turn + chance.gauss(0, 1e-14) for k in chance.sample((i, i + 1), 2)]
                for cell in cells for i in range(4)]
        chance.shuffle(ends)
        assert_areas(read(dxf(*[line((a.real, a.imag), (b.real, b.imag)) for a, b in ends]))["shapes"], [1] * 7)
    # A disc in a square, which it touches in four places: pieces leave those along one tangent.
    arcs = [lambda s, k=k: s.add_arc((1, 1), 1, 90 * k, 90 * k + 90) for k in range(4)]
    rim = [(0, 0), (1, 0), (2, 0), (2, 1), (2, 2), (1, 2), (0, 2), (0, 1)]
    pieces = [line(rim[i - 1], rim[i]) for i in range(8)]
    assert_areas(shapes(dxf(*arcs, *pieces)), [np.pi] + [1 - np.pi / 4] * 4, 1e-5)
    refused(dxf(*[line(a, b) for a, b in zip([(0, 0), (2, 2), (2, 0), (0, 2)], [(2, 2), (2, 0), (0, 2), (0, 0)])]), "(1, 1)")


def test_slivers_and_repeats():
    for sliver in ([(5, 0), (6, 0)], [(5, 0), (6, 1), (7, 2)], [(5, 0), (6, 0), (6, 1), (6, 0)], [(5, 0), (6, 0), (6, 1e-9), (5, 1e-9)]):
        assert shapes(dxf(disc(0), lambda s: s.add_lwpolyline(sliver, close=True)), "no area") == [circle(0, 0, 1)]
    halves = [lambda s: s.add_arc((0, 0), 1, 10, 200), lambda s: s.add_arc((0, 0), 1, 200, 10)]
    assert shapes(dxf(disc(0), *halves), "repeats") == [circle(0, 0, 1)]
    assert len(shapes(dxf(disc(0), lambda s: s.add_circle((0, 0), 1.00001)))) == 2
    diamond = [(1 + 2**0.5 * x, 1 + 2**0.5 * y) for x, y in ((1, 0), (0, 1), (-1, 0), (0, -1))]
    assert len(shapes(dxf(lambda s: [s.add_lwpolyline(loop, close=True) for loop in (SQUARE, diamond)]))) == 2


tap.main(globals())
