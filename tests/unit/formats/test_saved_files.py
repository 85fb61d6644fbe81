"""Small files of the kinds that people save, with the areas that their authors see."""
from pathlib import Path

import tap
from outlines import assert_areas, read, refused

CORPUS = Path(__file__).parents[2] / "fuzz/corpus/outline"
AREAS = {
    "bln_closed.txt": [12.0, 40.0], "bracketed_list.txt": [24.0],
    "centres_and_radii.csv": [0.7853982, 3.141593, 7.068583, 12.56637], "count_row.txt": [60.0],
    "dxf_centre_lines.dxf": [12.56637], "dxf_fit_spline.dxf": [194.3664], "dxf_hatch.dxf": [12.0],
    "dxf_layer_off.dxf": [12.56637], "dxf_paper_space.dxf": [12.56637], "dxf_sliver.dxf": [24.0],
    "dxf_spline_no_degree.dxf": [9.0], "dxf_spline_weights_minus_one.dxf": [9.0],
    "foil_trailing_notes.dat": [0.0405], "geojson.json": [12.0], "gmsh_inclusion_as_surface.msh": [6.0, 80.0],
    "gmsh_parametric_nodes.msh": [12.0], "header_row.dat": [0.065], "lednicer_nose_once.dat": [0.0668],
    "mean_labelled_on_right.csv": [24.0], "numeric_title.dat": [0.051], "polar_comment_header.csv": [15.19584],
    "qgis_vertex_columns.csv": [4.0, 48.0], "second_xy_pair.csv": [1.0, 36.0], "svg_css_hidden.svg": [300.0],
    "svg_filled_unclosed.svg": [1200.0], "svg_inner_viewbox.svg": [78.53982, 1256.637],
    "svg_invisible_frame.svg": [314.1593], "svg_loop_twice.svg": [1200.0], "svg_percent_lengths.svg": [452.3893],
    "svg_rounding_overshoot.svg": [1257.072], "svg_white_page.svg": [254.469], "units_in_cells.csv": [15.0],
    "wkt.wkt": [12.0], "x_row_y_row.csv": [27.0], "y_first_header.txt": [9.0]}


def test_each_gives_its_areas_and_no_path():
    for name, areas in AREAS.items():
        print("#", name)
        reply = read((CORPUS / name).read_bytes())
        assert_areas(reply["shapes"], areas, 2e-4)
        assert reply["paths"] == []
    refused((CORPUS / "mesh_obj.obj").read_bytes(), "Wavefront OBJ")


tap.main(globals())
