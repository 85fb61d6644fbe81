"""GeoJSON, WKT, points as programs print them, and formats that are not read."""
import json
import tempfile
from pathlib import Path

import meshio
import numpy as np
import tap
from outlines import assert_areas, assert_close, both, checked, circle, polygon, polyline, refused, shapes

PLATE, HOLE, CRACK = [[0, 0], [8, 0], [8, 6.5], [0, 6]], [[2, 2], [2, 3], [3.5, 2]], [[5, 1], [6, 2]]
ALL = ([polygon(PLATE), polygon(HOLE)], [polyline(CRACK)])


def ring(points):
    return points + points[:1]


def feature(name, kind, coordinates):
    return {"type": "Feature", "properties": {"name": name}, "geometry": {"coordinates": coordinates, "type": kind}}


def test_geojson():
    features = [feature("plate", "MultiPolygon", [[ring(PLATE), ring(HOLE)]]), feature("flaw", "LineString", CRACK)]
    collection = json.dumps({"type": "FeatureCollection", "features": features}, indent=1)
    for text in (collection, json.dumps(features), "\n".join(map(json.dumps, features)), collection.encode("utf-16"),
                 json.dumps({"type": "GeometryCollection", "geometries": [one["geometry"] for one in features]})):
        assert both(text, "is open") == ALL
    assert checked(collection, layers="plate")["shape_layers"] == ["plate"] * 2
    assert shapes(json.dumps(feature("", "LineString", [[*p, 5] for p in ring(PLATE)]))) == [polygon(PLATE)]
    assert shapes(json.dumps([feature("", "Polygon", [[[*p, p[0]] for p in PLATE]]), feature("", "Point", [1, 1])]), "z varies", "Point") == [polygon(PLATE)]
    shapes(json.dumps(feature("", "Polygon", [ring((np.array(PLATE) / 1e3 + [8, 47]).tolist())])), "degrees")
    refused(collection[:-40], "line ", "not valid JSON")
    line = [i for i, row in enumerate(collection.splitlines(), 1) if "coordinates" in row][1]
    refused(collection.replace("5,\n      1", '5,\n      "1"'), f"line {line}:", "point 1")
    refused('{"type": "Topology", "arcs": []}', "TopoJSON")
    refused('{"model": {}, "points": [[0, 0], [1, 0], [0, 1]]}', "a job")


def wkt(points, z=""):
    return "(" + ", ".join(f"{x} {y}{z}" for x, y in points) + ")"


def test_wkt():
    plate, hole, crack = wkt(ring(PLATE)), wkt(ring(HOLE)), wkt(CRACK)
    for text in (f"POLYGON ({plate},\n{hole})\nLINESTRING{crack}", f"SRID=25832;GeometryCollection(Polygon EMPTY,MultiPolygon(({plate}),({hole})),MultiLineString({crack}))",
                 f'WKT,id\n"POLYGON Z ({wkt(ring(PLATE), " 3")})",1\n"POLYGONM({wkt(ring(HOLE), " 1")})",2\n"LINESTRING {crack}",3\n'):
        assert both(text, "is open") == ALL, text
    assert_close(shapes("CURVEPOLYGON(CIRCULARSTRING(0 0, 4 0, 0 0))"), [circle(2, 0, 2)])
    assert_areas(shapes("CURVEPOLYGON(COMPOUNDCURVE(CIRCULARSTRING(1 0, 0 1, -1 0), (-1 0, 1 0)))"), [np.pi / 2])
    refused(f"POLYGON ({plate}", "cut short")
    refused("POLYGON ((0 0, 1 0,\n1 x, 0 0))", "line 2:", "x and y")


def test_lists_in_brackets():
    x, y = zip(*PLATE)
    for text in (json.dumps(PLATE), json.dumps(PLATE, indent=2), repr(np.array(PLATE)), str(np.array(PLATE)), f"Polygon({list(map(tuple, PLATE))})",
                 "\n".join(f"P{i}: ({a}, {b}, 0)" for i, (a, b) in enumerate(PLATE)), str(PLATE).replace("[", "{").replace("]", "}"),
                 "p = [0 0; 8 0 % a corner\n8 6.5; 0 6];", f"y = {list(y)}\nx = {list(x)}", json.dumps([x, y]), json.dumps({"x": x, "y": y}),
                 json.dumps([{"y": b, "x": a} for a, b in PLATE]), json.dumps({"name": "a", "vertices": PLATE})):
        assert shapes(text) == [polygon(PLATE)], text
    assert shapes(json.dumps([PLATE, HOLE])) == ALL[0]
    refused("[[0, 0],\n[1, O],\n[1, 1], [0, 1]]", "line 2:", "not a number")
    refused("[[0, 0], [1, 0], [1, 1], [0, 1", "never closed")
    refused("[0, 0, 1, 0, 1, 1]", "6 numbers")
    refused("".join(f"{i // 3}, ({a}, {b})\n" for i, (a, b) in enumerate(HOLE * 2)), "outside the brackets")


def test_other_formats_are_named():
    mesh = meshio.Mesh(np.c_[PLATE, np.zeros(4)], [("triangle", np.array([[0, 1, 2], [0, 2, 3]], "i4"))])
    with tempfile.TemporaryDirectory() as folder:
        for suffix, name in dict(obj="OBJ", vtk="VTK", vtu="VTK", stl="STL", ply="PLY", off="OFF", inp="Abaqus", bdf="Nastran", mesh="Medit", dat="Tecplot").items():
            for options in [{"binary": True}, {"binary": False}] if suffix in ("vtk", "stl", "ply") else [{}]:
                meshio.write(Path(folder) / f"a.{suffix}", mesh, **options)
                refused((Path(folder) / f"a.{suffix}").read_bytes(), name, "not read")
    for text, name in (("Point(1) = {0, 0, 0};\n", ".geo"), ("%!PS-Adobe-3.0\n0 0 moveto\n1 0 lineto\n1 1 lineto\n", "PostScript"),
                       ("ISO-10303-21;\n", "STEP"), ("G0 X0 Y0\nG1 X1 Y0\nG1 X1 Y1\n", "G-code"), ("<kml><coordinates>0,0 1,0 1,1</coordinates></kml>", "KML")):
        refused(text, name)


tap.main(globals())
