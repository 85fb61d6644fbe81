"""Tables of x and y, as people save them."""
import numpy as np
import tap
from outlines import assert_close, both, checked, circle, polygon, polyline, read, refused, run, shapes

FIRST = [(-1.5, 0.25), (2.5, -0.5), (3.0, 1.75), (0.5, 2.125), (-0.75, 1.5)]
SECOND = [(10.5, 0.5), (12.0, 0.25), (11.25, 2.0)]
ONE, BOTH = [polygon(FIRST)], [polygon(FIRST), polygon(SECOND)]


def rows(form, points=FIRST, **fixed):
    return "".join(form.format(x=x, y=y, i=i, n=i + 1, **fixed) + "\n" for i, (x, y) in enumerate(points))


def closed(points):
    return points + points[:1]


PLAIN = rows("{x},{y}")


def test_encodings_and_line_ends():
    text = "Prüfkörper – 20 °C\nx (µm),y (µm)\n" + PLAIN
    for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252"):
        for end in ("\n", "\r\n", "\r", "\r\r\n"):
            assert shapes(text.replace("\n", end).encode(encoding)) == ONE, (encoding, end)
    for title, encoding in (("Ѓрань", "cp1251"), ("Ťažisko", "cp1250"), ("輪郭、表", "shift_jis")):
        assert shapes(f"{title}\n{PLAIN}".encode(encoding)) == ONE
    assert shapes(PLAIN.rstrip()) == shapes(PLAIN + "\x1a") == ONE


def test_separators_and_numbers():
    for form in ("{x}\t{y}", "{x} {y}", "  {x:8}   {y:8} ", "{x}, {y}", "{x};{y}", "{x}|{y}", "{x},{y},,", "{x}\t{y}\t",
                 ",{x},{y}", '"{x}","{y}"', "{x:+.6E} \t{y:+.6e}", "{x}\u00a0{y}", "{x} {y} # a corner, of 5"):
        assert shapes(rows(form)) == ONE, form
    for form in ("{x};{y}", "{x};{y};", "{x}\t{y}", "{x} {y}", '"{x}","{y}"'):
        assert shapes(rows(form).replace(".", ",")) == ONE, form
    assert shapes(rows("{x:.6E} {y:.6E}").replace("E", "D")) == ONE
    assert shapes(PLAIN.replace("-", "\u2212").replace("1.5", "１．５").replace("0.25", ".25").replace("3.0", "3.")) == ONE
    assert shapes(rows("{x}\t{y}").replace("2.5\t", "2.5\t\t")) == ONE


def test_titles_comments_and_empty_rows():
    for head in ("NACA 0012\n", "NACA 64 012 section\n", "5\n", "# made 2024-01-02, 3, 4\n% 1 2\n! 3 4\n// 5 6\n", "\n\n",
                 "Outline of x and y\n", "VARIABLES = X, Y\nZONE I=5\n", "x y\n--- ---\n"):
        assert shapes(head + rows("{x} {y}")) == ONE, head
    assert shapes("sep=;\nSpecimen 7;;\n;;\nx;y\nmm;mm\n" + rows("{x};{y}") + ";;\n;;\n") == ONE
    assert shapes(PLAIN.replace("\n", "\n\n")) == shapes(PLAIN.replace("\n", "\n,\n", 1)) == ONE
    assert shapes("x,y\n-,-\n" + PLAIN) == shapes("x,y\n[m],[m]\n" + PLAIN) == ONE
    assert shapes("O.5 1\n" + rows("{x} {y}"), "line 1: skipped a line that was taken for a title") == ONE
    assert shapes(PLAIN + "END\n", "line 6: skipped a line of text") == ONE
    assert shapes("name,x,y\n" + rows("p{i},{x},{y}") + "Total,3.75,5.125\n", "totals") == ONE


def test_headers_and_other_columns():
    for head, form in [("X,Y", "{x},{y}"), ("y,x", "{y},{x}"), ("Y [mm]\tX [mm]", "{y}\t{x}"), ("# y x", "{y},{x}"),
                       ("y (mm) x (mm)", "{y} {x}"), ("y/c x/c", "{y} {x}"), ("PosY;PosX", "{y};{x}"),
                       ('"Position Y","Position X"', "{y},{x}"), (",x,y", "{i},{x},{y}"), ("ID,x_mm,y_mm,z_mm", "{n},{x},{y},4"),
                       ("normal x,x,y,note", "{n}.5,{x},{y},fine"), ("Point No x y", "{n} {x} {y}"), ("x y", '"{n}" {x} {y}'),
                       ("", "{n} {x} {y}"), ("", "{x} {y} 0.0"), ("", "{i},{x},{y},0"), ("", "P{n},{x},{y}"), ("", "7 {x} {y}")]:
        assert shapes(head + "\n" + rows(form)) == ONE, (head, form)
    assert shapes("0 0 0\n1 0 0\n2 1 0\n") == [polygon([(0, 0), (1, 0), (2, 1)])]
    assert shapes("u,v\n" + PLAIN, 'took "u" as x and "v" as y') == ONE
    assert shapes("x,y,bulge\n0,0,\n2,0,\n2,1,\n0,1,1\n") == [polygon([(0, 0), (2, 0), (2, 1), (0, 1)], [0, 0, 0, 1])]


def test_several_loops():
    for head, form in [("loop,x,y", "{k},{x},{y}"), ("x,y,Body ID", "{x},{y},{k}"), ("id,x,y", "{k},{x},{y}"),
                       ("name,x,y", "hole {k},{x},{y}"), ("loop,id,x,y", "{k},{i},{x},{y}"), ("id,x,y", "{n},{x},{y}"),
                       ("", "{k} {x} {y}"), ("", "{x} {y} {k}"), ("", "{k} {n} {x} {y} 0"), ("", "{n} {x} {y}")]:
        assert shapes(head + "\n" + rows(form, k=9) + rows(form, SECOND, k=2)) == BOTH, (head, form)
    for gap in ("\n", "\n\n", ",\n", "# second\n", "NaN,NaN\n", "x,y\n"):
        assert shapes("x,y\n" + rows("{x},{y}", closed(FIRST)) + gap + rows("{x},{y}", closed(SECOND))) == BOTH, gap
    mixed = sorted((rows("{i},a,{x},{y}") + rows("{i},b,{x},{y}", SECOND)).splitlines())
    assert shapes("\n".join(["n,loop,x,y"] + mixed)) == BOTH
    assert shapes("loop,x,y\nA" + rows(",{x},{y}") + "B" + rows(",{x},{y}", SECOND)) == BOTH


def test_closing_points_and_aerofoils():
    assert shapes(PLAIN + "-1.5,0.25\n") == shapes(PLAIN + "-1.5,0.250000000000001\n") == ONE
    assert shapes(PLAIN.replace("3.0,1.75\n", "3.0,1.75\n" * 2)) == ONE
    lednicer = "Some foil\n3. 3.\n\n0 0\n0.5 0.1\n1 0\n\n0 0\n0.5 -0.1\n1 0\n"
    assert shapes(lednicer) == [polygon([(1, 0), (0.5, 0.1), (0, 0), (0.5, -0.1)])]


def test_what_is_ambiguous_or_damaged_is_refused_with_its_line():
    refused(PLAIN.replace("-1.5", "-1.S"), "line 1:", '"-1.S"')
    refused(PLAIN.replace("1.75", "1.7.5"), "line 3:", '"1.7.5"')
    refused("x,y\n" + PLAIN.replace("0.25", ""), "line 2:", "y is missing")
    for bad in ("", "nan", "#N/A", "1e999", "0x10", "three"):
        refused(PLAIN.replace("3.0", bad), "line 3:", "x is")
    refused(PLAIN.replace("3.0,1.75", "NaN,NaN"), "line 4:", "not closed")
    refused(PLAIN.replace("1.75", "1,75"), "line 3:", "3 cells")
    refused("n x y z\n" + rows("{n} {x} {y} 0").replace("3.0 ", ""), "line 4:", "3 cells")
    refused(PLAIN.replace(".", ","), "line 1:", "semicolons")
    refused(rows("{x} {y} {x}"), "line 1:", "not clear which")
    refused("1.000;0\n2,5;0\n0;3\n", "line 2:", "one decimal mark")
    refused("1,000\t0\n2,500\t0\n900\t300\n", "line 1:", "thousands")
    refused("x (mm),y (m)\n" + PLAIN, "line 1:", "one unit")
    refused("r,theta\n" + PLAIN, "line 2:", "polar")
    refused("x1,y1,x2,y2\n" + rows("{x},{y},{x},{y}"), "line 1:", "more than one column")
    refused("x,y,z\n" + rows("{x},{y},{i}"), "line 3:", "x-y plane")
    refused(PLAIN + "\n" + rows("{x},{y}", SECOND), "line 7:", "not closed")
    refused("x,y\n0,0\n2,2\n2,0\n0,2\n", "line 2:", "(1, 1)")
    refused("2 3 survey\n" + rows("{x} {y}"), "line 1:", "a title or a point")
    for head in ("", "x,y\n"):
        refused(head + "0,5,0,5\n1,5,0,5\n1,5,1,5\n0,5,1,5\n", "line 1:", "semicolons")
    refused("0,0\n", "only one point")
    refused("", "empty")
    refused("just words\n", "no line has two numbers")
    refused(b"PK\3\4\0\0 and more", "workbook")
    refused(PLAIN.encode("utf-16")[:-1], "not valid UTF-16")


def test_counts_titles_and_means_are_no_vertices():
    spaced = rows("{x} {y}")
    for head, words in (("5 2", "count"), ("5 0", "count"), ("1 5", "count"), ("4412 160", "title"), ("2024 11\n300 12", "title"), ("-2 3 -2.5 3.5", "title")):
        assert shapes(f"{head}\n{spaced}", words) == ONE, head
    assert shapes("9 7\n" + rows("{x} {y}", closed(FIRST)), "title") == ONE
    for form in ("{n},1", "{n}.0,1.0", '{n},0,"grain"', "{n}"):
        assert shapes("".join(form.format(n=len(p) + 1) + "\n" + rows("{x},{y}", closed(p)) for p in (FIRST, SECOND))) == BOTH, form
    for tail in ("0.75,1.025,Mean", "0.75,1.025,keskiarvo", "\n0.75,1.025", "\n3.75,5.125", "3,2.125,max\n-1.5,-0.5,min:"):
        assert shapes(f"x,y,\n{PLAIN}{tail}\n", "totals or means") == ONE, tail
    assert shapes("x,y,note\n" + PLAIN.replace("1.75", "1.75,average quality")) == ONE
    assert len(shapes(PLAIN + "0.75,1.025\n", "is the mean")[0]["vertices"]) == 6
    assert len(shapes("4 0\n5 2\n3 4\n0 3\n0 1\n", "may be a count")[0]["vertices"]) == 5
    for tail in ("\n12 March 2020", "3 points were moved by hand", "\n2020 11 measured\n4 of 5", "source: report 12, p. 4"):
        assert shapes(f"{spaced}{tail}\n", "a line of text") == ONE, tail


def test_vertices_that_only_look_like_counts_or_means_stay():
    pentagon = [(float(f"{4 * np.cos(t):.4f}"), float(f"{4 * np.sin(t):.4f}")) for t in np.arange(5) * 0.4 * np.pi]
    for points in ([(3, 0), (3, 3), (0, 3), (0, 0)], [(2, 1), (2, 0), (0, 0), (0, 2), (1, 2), (1, 1)], pentagon,
                   [(0, 0), (100.5, -0.5), (100.7, 0.1), (100.5, 0.5)], [(5, 1), (4, 1), (4, 2), (0, 2), (0, 0), (5, 0)]):
        assert shapes(rows("{x:g} {y:g}", points)) == [polygon(points)], points


def test_aerofoils_from_the_nose():
    want = [polygon([(1, 0.01), (0.5, 0.1), (0, 0), (0.5, -0.1), (1, -0.01)])]
    upper, lower = "0 0\n.5 .1\n1 .01\n", ".5 -.1\n1 -.01\n"
    for text in (f"3 2\n{upper}{lower}", f"3. 3.\n\n{upper}\n{lower}", f"3 3\n{upper}0 0\n{lower}", f"{upper}\n0 0\n{lower}"):
        assert shapes("Foil\n" + text) == want, text


def test_columns_that_are_not_x_then_y():
    for head, warning in (("lat,lon", "degrees"), ("N;E", '"E" as x'), ("row col", "upside down"), ("z,x", '"z" as y'), ("Depth (m),Distance (m)", "took")):
        assert shapes(head + "\n" + rows("{y}" + next(c for c in ",; " if c in head) + "{x}"), warning) == ONE, head
    assert shapes("# columns: y x\n" + rows("{y} {x}")) == ONE
    z = np.array(FIRST) @ [1, 1j]
    for head, form, angles in (("r,theta", "{x},{y}", np.angle(z)), ("# angle radius", "{y} {x}", np.angle(z, True)),
                               ("phi [rad];R [mm]", "{y};{x}", np.angle(z) + 4 * np.pi), ("angle,r", "{y}°,{x}", np.angle(z, True))):
        assert_close(shapes(head + "\n" + rows(form, list(zip(abs(z), angles)))), ONE)
    assert "polar" in read(rows("{x} {y}", [(45 * i, 9 + i * (8 - i)) for i in range(9)]))["warnings"][0]
    beside = "".join(f"{a[0]},{a[1]},{b[0]},{b[1]}\n" for a, b in zip(FIRST, SECOND + [("", "")] * 2))
    assert shapes("outer x,outer y,hole x,hole y\n" + beside) == BOTH
    assert shapes("x,y,normal x,normal y\n" + rows("{x},{y},0.5,{i}.5"), '"normal x" was not used') == ONE
    qgis = "fid,X,Y,vertex_index,vertex_part,vertex_part_index,angle\n"
    assert shapes(qgis + "".join(rows("{k},{x},{y},{i},0,{i},{i}.5", closed(p), k=k) for k, p in enumerate((FIRST, SECOND)))) == BOTH
    assert shapes(rows("{x},{y}", closed(FIRST) + closed(SECOND))) == BOTH


def test_circles():
    want = [circle(x, y, 0.25) for x, y in FIRST]
    for head, form in (("x,y,r", "{x},{y},.25"), ("hole,Diameter,center x,center y", "{n},.5,{x},{y}"), ("cx (mm),cy (mm),radius (µm)", "{x},{y},250")):
        assert_close(shapes(head + "\n" + rows(form)), want)
    assert shapes("x,y,r\n1,2,3\n1,2,4\n") == [circle(1, 2, 3), circle(1, 2, 4)]
    assert shapes("x,y,r\n" + "".join(f"{x},{y},{np.hypot(x, y)}\n" for x, y in FIRST), '"r" was not used') == ONE
    refused("x,y,r\n1,2,3\n9,2,n/a\n9,9,1\n", "line 3:", "size")
    assert shapes("x,y,area\n" + rows("{x},{y},{n}.5"), '"area" was not used') == ONE


def test_a_row_of_x_and_a_row_of_y():
    ring = [(round(np.cos(t), 6), round(np.sin(t), 6)) for t in np.arange(100) * np.pi / 50]
    for points in (FIRST, ring):
        for mark in ",\t; ":
            x, y = (mark.join(map(str, axis)) for axis in zip(*points))
            assert shapes(f"{x}\n{y}\n", "two rows") == shapes(f"Title\nY{mark}{y}\nX{mark}{x}\n") == [polygon(points)]
    refused("x,0,1,1\ny,0,0\n", "3 and 2 numbers")


def test_units():
    for text, metres in (("x (mm),y (mm)\n" + PLAIN, 1e-3), ("x_um y_um\n" + rows("{x} {y}"), 1e-6), ("x,y\n[in],[in]\n" + PLAIN, 0.0254),
                         ("# units: cm\n" + PLAIN, 0.01), (rows("{x}mm,{y}mm"), 1e-3), (rows("{x} km {y} km"), 1e3), (rows("{x} m;{y} m").replace(".", ","), 1),
                         (PLAIN, None), ("x in pixels,y in pixels\n" + PLAIN, None), ("x (10 mm),y (10 mm)\n" + PLAIN, None)):
        reply = checked(text)
        assert (reply["shapes"], reply.get("unit")) == (ONE, metres), text
    refused(rows("{x} mm,{y} mm").replace("3.0 mm", "0.3 cm"), "line 3:", "one unit")
    refused("x (m),y (m)\n" + rows("{x} mm,{y} mm"), "one unit")


def test_open_paths_and_layers():
    kinked, zigzag = [(0, 0), (1, 0.5), (3, 0)], [(0, 0), (1, 1), (2, -1), (3, 0)]
    assert both("crack,x,y\n" + rows("a,{x},{y}") + rows("b,{x},{y}", SECOND)) == ([], [polyline(FIRST), polyline(SECOND)])
    for head, loop, crack in (("loop,closed", "1,true", "2,false"), ("loop,type", "1,hole", "2,crack"), ("type", "hole", "crack")):
        text = head + ",x,y\n" + rows(loop + ",{x},{y}") + rows(crack + ",{x},{y}", kinked)
        assert both(text) == (ONE, [polyline(kinked)]), head
    for text, want in ((rows("{x},{y}", zigzag), zigzag), ("0 0\n3 1\n", [(0, 0), (3, 1)])):
        assert both(text, "is open") == ([], [polyline(want)])
    assert both("name,x,y\n" + rows("pore,{x},{y}") + rows("crack 1,{x},{y}", kinked), "is open") == (ONE, [polyline(kinked)])
    for before in ("# a crack\n", rows("{x},{y}", closed(FIRST)) + "\n"):
        assert shapes(before + rows("{x},{y}", kinked), 'column "crack"')[-1] == polygon(kinked)
    assert shapes(rows("{x},{y}", kinked)) == [polygon(kinked)]
    two = [polyline([(0, 0), (2, 0)]), polyline([(0, 1), (2, 1.5)])]
    assert both("x_start,y_start,x_end,y_end\n0,0,2,0\n0,1,2,1.5\n")[1] == both("0 0\n2 0\n\n0 1\n2 1.5\n", "is open")[1] == two
    assert both("crack,x,y,bulge\n1,0,0,0.5\n1,2,0,\n")[1] == [polyline([(0, 0), (2, 0)], [0.5])]
    text = "layer,x,y\n" + rows("a,{x},{y}") + rows("b,{x},{y}", SECOND)
    assert shapes(text) == BOTH and shapes(text, layers="b") == BOTH[1:]
    refused(PLAIN, "no layers at all", layers="a")


def test_scale_and_usage():
    assert read(PLAIN, "--scale", "0.5")["shapes"] == [polygon([(x / 2, y / 2) for x, y in FIRST])]
    for options in (["--scale", "0"], ["--scale", "-1"], ["--scale", "mm"], ["--scale", "1,000"], ["--scale"], ["extra"]):
        assert run(PLAIN, *options).returncode == 2


tap.main(globals())
