"""SVG drawings."""
import tempfile

import numpy as np
import tap
from outlines import area, assert_areas, assert_close, both, checked, circle, polygon, polyline, read, refused, shapes, trace

SQUARE = [(0, 0), (2, 0), (2, 2), (0, 2)]


def svg(body, prologue=""):
    return f'{prologue}<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink">\n{body}\n</svg>'


def path(data):
    return svg(f'<path d="{data}"/>')


FLIPPED = [polygon([(x, -y) for x, y in SQUARE])]


def test_svg_straight_shapes():
    for text in [path("M0 0L2 0 2 2 0 2Z"), path("m0,0 2,0 0,2-2,0z"), path("M0 0H2V2H0V0"), path("M.0.0h.2e1v+2h-2z m5 5"),
                 svg('<polygon points="0,0 2,0 2,2 0,2"/>'), svg('<polyline points=" 0 0,2 0,2 2,0 2,0 0 "/>'),
                 svg('<title>a</title><g><rect width="2px" height="1.5pt"/></g>'),
                 '<s:svg xmlns:s="http://www.w3.org/2000/svg"><s:rect width="2" height="2"/></s:svg>',
                 svg('<!-- µ --><rect width="2" height="2"/>', '<?xml version="1.0" encoding="UTF-16"?>\n').encode("utf-16")]:
        assert_close(shapes(text), FLIPPED)
    assert shapes(svg('<line x1="2" x2="0"/><path d="M0 0L0-1L2 0"/>')) == [polygon([(0, 0), (2, 0), (0, 1)])]
    assert shapes(path("M0 0h2v2h-2zm5 0h1v1z"))[1] == polygon([(5, 0), (6, 0), (6, -1)])


def test_svg_arcs():
    assert_close(shapes(svg('<circle cx="1" cy="2" r="3"/>')), [circle(1, -2, 3)])
    assert_close(shapes(path("M4 2a3 3 0 10-6 0 1 1 0 106 0z")), [circle(1, -2, 3)])
    for large, sweep in np.ndindex(2, 2):
        [got] = shapes(path(f"M0 0A1 1 0 {large} {sweep} 1 1z"))
        assert abs(area(got) - (1 - 2 * sweep) * (0.75 * np.pi + 0.5 if large else np.pi / 4 - 0.5)) < 1e-6
    [got] = shapes(svg('<rect width="4" height="2" rx="1"/>'))
    assert len(got["vertices"]) == 6 and abs(area(got) + 4 + np.pi) < 1e-6
    [got] = shapes(path("M0 -2A2 1 90 0 1 0 2z"))
    points = trace(got)[:-8]
    assert points.real.min() > -1e-9 and abs(np.hypot(points.real, points.imag / 2) - 1).max() < 5e-6


def test_svg_beziers():
    [parabola] = shapes(path("M-1 1Q0-1 1 1z"))
    points = trace(parabola)[:-8]
    assert (abs(points.imag + points.real**2) / np.hypot(1, 2 * points.real)).max() < 2.3e-6
    [cubic] = shapes(path("M0 0C0 1 1 1 1 0z"))
    assert abs(area(cubic) - 0.6) < 2e-6
    for short, full in (("M0 0c0 1 1 1 1 0s1-1 1 0h1v5h-4v-5z", "M0 0C0 1 1 1 1 0C1-1 2-1 2 0H3V5H-1V0z"),
                        ("M0 0q1 1 2 0t2 0v5h-4z", "M0 0Q1 1 2 0Q3-1 4 0V5H0z")):
        assert_close(shapes(path(short)), shapes(path(full)))


def test_svg_transforms_and_copies():
    for transform, want in [("translate(1,2) scale(2)", circle(3, -2, 2)), ("rotate(90 2 0)", circle(2, 1, 1)),
                            ("matrix(0 1 1 0 5 0)", circle(5, -1, 1)),
                            ("rotate(30) scale(3 1)", {"type": "ellipse", "center": [1.5 * 3**0.5, -1.5], "semi_axes": [3, 1], "angle_deg": -30})]:
        assert_close(shapes(svg(f'<g transform="{transform}"><circle transform="translate(1)" r="1"/></g>')), [want])
    [got] = shapes(svg('<circle r="1" transform="skewX(45)"/>'))
    axes, sizes, _ = np.linalg.svd([[1, 1], [0, -1]])
    assert np.allclose(got["semi_axes"], sizes) and np.isclose(np.tan(np.radians(got["angle_deg"])), axes[1, 0] / axes[0, 0])
    [got] = shapes(svg('<path d="M-1 0A1 1 0 0 0 1 0z" transform="scale(1 3)"/>'))
    assert abs(area(got) - 1.5 * np.pi) < 2e-5
    copies = '<defs><circle id="f" r="1"/></defs><use xlink:href="#f" x="3"/><use href="#f" y="3" transform="scale(2)"/>'
    assert_close(shapes(svg(copies)), [circle(3, 0, 1), circle(0, -6, 2)])


def test_svg_warnings_and_faults():
    others = '<rect width="2" height="2"/>\n<text>a</text>\n<g style="fill:red; display: none"><circle r="1"/></g>'
    assert shapes(svg(others), "line 3: skipped the element <text>", "line 4: skipped a hidden") == FLIPPED
    refused(svg('<path d="M0 0h2v2h-2V.1" fill="none" stroke="red"/>'), "line 2:", "open at (0, 0)")
    refused(path("M0 0h2v2x"), "line 2:", "character 9")
    refused(path("M0 0L2"), "line 2:", "cannot be read")
    refused(svg('<polygon points="0 0 1 0 1"/>'), "pairs")
    refused(svg('<circle r="5%"/>'), 'r="5%"')
    refused(svg('<circle r="1" transform="spin(3)"/>'), "spin(3)")
    refused(svg('<circle r="1" style="transform: scale(2); transform-box: fill-box"/>'), "CSS")
    refused(svg("<g>", '<?xml version="1.0"?>\n'), "line 4:", "not well-formed")
    refused('<?xml version="1.0"?><html/>', "not SVG")
    refused(svg('<g id="a"><use href="#a"/></g>'), "contains itself")
    refused(svg("<g>" * 500 + "</g>" * 500), "more than 100 deep")
    refused(svg("<g " + " ".join(f'a{i}="b"' for i in range(600)) + "/>"), "500 attributes")
    refused(svg("<g " + " ".join(f'xmlns:a{i}="b:c"' for i in range(300)) + "/>"), "200 namespaces")
    doubling = "".join(f'<g id="g{i}"><use href="#g{i + 1}"/><use href="#g{i + 1}"/></g>' for i in range(40))
    refused(svg(doubling), "too many copies")


def test_svg_entities_are_never_expanded():
    with tempfile.NamedTemporaryFile("w", suffix=".xml") as part, tempfile.NamedTemporaryFile("w", suffix=".dtd") as dtd:
        print('<circle r="9"/>', file=part, flush=True)
        print('<!ENTITY e \'<circle r="9"/>\'>', file=dtd, flush=True)
        nested = "".join(f'<!ENTITY e{i} "{f"&e{i + 1};" * 10}">' for i in range(12))
        for doctype in (f'[<!ENTITY e SYSTEM "file://{part.name}">]', f'SYSTEM "file://{dtd.name}"', f'[{nested}<!ENTITY e "&e0;">]'):
            assert shapes(svg('&e;<rect id="&e;" width="2" height="2"/>', f"<!DOCTYPE svg {doctype}>"), "never expanded") == FLIPPED


def page(body, size='viewBox="0 0 200 100"'):
    return svg(body).replace("<svg ", f"<svg {size} ", 1)


DOT, DOT_SHAPE = '<circle cx="9" cy="9" r="1"/>', circle(9, -9, 1)


def test_style_sheets():
    body = '<g id="old" class="a b"><g><circle id="c" class="k" r="5" data-use="no more"/></g></g>' + DOT
    for sheet in (".b{display:none}", "/* } */ p, #old { DISPLAY : none }", "g circle{visibility:hidden}", ".a>g>.k{opacity:0}",
                  "<![CDATA[g.a.b{fill:none}]]>", "@font-face{a:b}@media screen{#c{fill:rgba(1,2,3,0)}}", '[data-use~="no"]{fill:#0000}',
                  "#c{display:none}.k{display:inline}", ".k{display:none!important}#c{display:block}", "#c{fill-opacity:0;stroke:red;stroke-width:0}"):
        assert shapes(page(f"{body}<style>{sheet}</style>"), "skipped a") == [DOT_SHAPE], sheet
    for sheet in (".a>.k{display:none}", ".k{display:none}.k{display:inline}", ".a{visibility:hidden}.k{visibility:visible}", ".kk{display:none}",
                  "@media print{.k{display:none}}", ".k:hover{display:none}", ".a{fill:none;stroke:red}", ".k{fill:#fff}"):
        assert len(shapes(page(f"<style>{sheet}</style>{body}"))) == 2, sheet
    assert len(shapes(page(f"<style>g+circle{{display:none}}</style>{body}"), 'CSS rule for "g+circle"')) == 2
    for style in ("transform:translate(8px,9px) rotate(0.25turn) translateY(-1px)", "cx:9px;cy:9%", "cx:191px;cy:91px;transform:rotate(180deg);transform-origin:center"):
        assert_close(shapes(page(f'<style>circle{{{style}}}</style><circle r="1"/>')), [DOT_SHAPE])


def test_frames_and_pages():
    for first in ('<rect width="200" height="100" fill="#FFF"/>', '<path d="M0 100L200 100L200 0L0 0z" style="fill: rgb(255, 255, 255)"/>',
                  '<rect width="100%" height="100%" fill="grey"/>', '<g fill="none"><rect width="20" height="20"/></g>',
                  '<rect x="-1" y="-1" width="202" height="102" fill="white" stroke="white"/>'):
        assert shapes(page(first + DOT), "skipped a") == [DOT_SHAPE], first
    assert_areas(shapes(page('<rect width="200" height="100" fill="grey"/>' + DOT), "covers the page"), [np.pi, 20000])
    assert_areas(shapes(page('<circle r="50"/><rect width="2" height="2" fill="white"/>')), [2500 * np.pi, 4])
    assert len(shapes(page('<circle cx="-3" r="2"/>' + DOT), "off the page")) == 2
    for alone in ('fill="none"', 'fill="white"'):
        assert shapes(page(f'<rect width="2" height="2" {alone}/>')) == FLIPPED
    assert shapes(page(f'<switch><foreignObject requiredExtensions="a"/>{DOT}<circle r="3"/></switch>')) == [DOT_SHAPE]


def test_viewports_and_shares():
    for port, want in (('width="80" height="40"', circle(50, -20, 4)), ('width="40%" height="40%" preserveAspectRatio="xMinYMax"', circle(30, -20, 4)),
                       ('width="80" height="40" preserveAspectRatio="xMidYMin slice"', circle(50, -40, 8))):
        assert_close(shapes(page(f'<svg x="10" viewBox="-5 -5 10 10" {port}><circle r="10%"/></svg>')), [want])
    symbol = '<symbol id="s" viewBox="0 0 2 2"><circle cx="50%" cy="1" r="1"/></symbol><use href="#s" x="8" y="8" width="2" height="2"/>'
    assert_close(shapes(page(symbol)), [DOT_SHAPE])
    assert_close(shapes(page('<circle cx="25%" cy="10%" r="10%"/>', 'width="200" height="100"')), [circle(50, -10, 250**0.5)])


def test_units():
    for size, metres in (('width="100mm" height="50mm" viewBox="0 0 200 100"', 5e-4), ('width="2in" height="9in" viewBox="0,0,200,100"', 2.54e-4),
                         ('width="10cm" height="10cm"', 0.0254 / 96), ('width="200px" height="100" viewBox="0 0 200 100"', 0), ('width="100%"', 0)):
        reply = checked(page(DOT, size))
        assert reply["shapes"] == [DOT_SHAPE] and np.isclose(reply.get("unit", 0), metres, 1e-12, 0), size


def test_open_paths_and_fills():
    for text in (path("M0 0h2v2h-2"), svg('<polyline points="0 0 2 0 2 2 0 2" stroke="red"/>')):
        assert shapes(text) == FLIPPED
    kinked = [polyline([(0, 0), (2, -1), (5, 0)])]
    for paint in ('fill="none" stroke="red"', 'stroke="red"'):
        assert both(svg(f'<path d="M0 0L2 1 5 0" {paint}/>{DOT}'), "is open") == ([DOT_SHAPE], kinked)
    assert_areas(shapes(svg('<path d="M0 0L2 1 5 0" stroke="red" fill="blue"/>')), [2.5])
    assert both(path("M0 0l1 1 1-2 1 1"), "is open")[1] == [polyline([(0, 0), (1, -1), (2, 1), (3, 0)])]
    assert_close(shapes(path("M1 0A1 1 0 0 0-1 0M1 0A1 1 0 0 1-1 0")), [circle(0, 0, 1)])


def test_loops_that_repeat_or_overshoot():
    for again in ('<path d="M2 2V0H1 0V2z"/>', '<polyline points="2 0 2 2 0 2 0 0 2 0"/>', '<rect x="-2" width="2" height="2" transform="rotate(270)"/>'):
        assert shapes(svg('<rect width="2" height="2"/>' + again), "repeats") == FLIPPED
    for data in ("M0 0H2V2H0V-.005z", "M0 0h2v2h-2v-2.001z", "M0 0H2V2H0L.001-.005"):
        assert shapes(path(data), "closed a gap") == FLIPPED


def test_layers():
    inkscape = 'xmlns:i="http://www.inkscape.org/namespaces/inkscape" i:groupmode="layer"'
    text = svg(f'<g {inkscape} id="layer1" i:label="Flaws, new"><g id="g7">{DOT}</g></g>'
               f'<g {inkscape} id="layer2" i:label="Draft" style="display:none"><rect id="box" width="2" height="2"/></g>')
    reply = checked(text, "hidden")
    assert (reply["layers"], reply["shape_layers"]) == (["Flaws, new", "Draft"], ["Flaws, new"])
    for layers, want in (("draft", FLIPPED), ("box", FLIPPED), ("g7", [DOT_SHAPE]), ("Flaws, new,layer2", [DOT_SHAPE] + FLIPPED)):
        assert shapes(text, layers=layers) == want
    assert "layers" not in read(svg(DOT))


tap.main(globals())
