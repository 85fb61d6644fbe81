"""Each format is opened by the reader that its users have."""
import csv
import json
import resource
import signal
import subprocess

import meshio
import numpy as np
import scipy.io
import tap
from numpy.testing import assert_array_equal
from PIL import Image
from results import SCRATCH, command, field, listing, random, refusal, specimen, sweep, write

FORMATS = ["json", "npz", "mat", "csv", "vtu", "png"]


def read_json(arrays, /, **options):
    def refuse(word):
        raise ValueError(f"{word} is not JSON")
    return json.loads(write(arrays, "json", **options).read_text(), parse_constant=refuse)


def read_csv(arrays, /, **options):
    with write(arrays, "csv", **options).open(newline="") as file:
        heading, *rows = csv.reader(file)
    assert len(set(heading)) == len(heading)
    return dict(zip(heading, np.array(rows, dtype=float).T, strict=True))


def test_json_has_every_array():
    arrays = specimen(nx=90, ny=70)
    got = read_json(arrays)
    assert list(got) == list(arrays)
    assert got["points_u"][0][2] == [[None, None], [None, None]]
    for name, want in arrays.items():
        want = np.stack([want.real, want.imag], -1) if want.dtype == complex else want
        assert_array_equal(np.array(got[name], dtype=float), want)


def test_json_of_empty_arrays_and_scalars():
    arrays = {"a": np.zeros((2, 0, 3)), "b": np.zeros(0), "c": np.array(-np.inf), "d": np.int32([-2**31, 7])}
    assert read_json(arrays) == {"a": [[], []], "b": [], "c": None, "d": [-2**31, 7]}
    assert read_json({}) == {}


def test_numbers_read_back_exactly_and_are_short():
    exact = np.r_[2.0 ** np.arange(-1074, 1024), [float(f"1e{k}") for k in range(-323, 309)]]
    values = np.r_[np.frombuffer(random.bytes(8 * 100000)), exact, np.nextafter(exact, 0), np.nextafter(exact, np.inf),
                   random.normal(size=20000), 0.0, -0.0, np.finfo(float).max]
    values = values[np.isfinite(values)]
    assert np.array(read_json({"v": values})["v"]).tobytes() == values.tobytes()
    text = write({"v": np.array([0.1, -2.5, 3200, 1e-4, 1e-5, 1e15, 1 / 3, 1.5e300])}, "json").read_text()
    assert "[0.1,-2.5,3200.0,0.0001,1e-5,1e15,0.3333333333333333,1.5e300]" in text


def test_npz():
    arrays = dict(specimen(nx=90, ny=70), empty=np.zeros((3, 0, 2)), scalar=np.array(2.5))
    got = np.load(write(arrays, "npz"))
    assert list(got) == list(arrays)
    for name, want in arrays.items():
        assert (got[name].dtype, got[name].shape, got[name].tobytes()) == (want.dtype, want.shape, want.tobytes())


def test_mat_has_the_axes_that_numpy_sees():
    arrays = dict(specimen(nx=90, ny=70), empty=np.zeros((3, 0, 2)), one_wave=field(1, 5, 2))
    got = scipy.io.loadmat(write(arrays, "mat", scratch=SCRATCH))
    for name, want in arrays.items():
        assert got[name].dtype == want.dtype
        assert_array_equal(got[name], want[:, None] if want.ndim == 1 else want, strict=True)
    assert not list(SCRATCH.glob("elascat-*"))


def test_mat_on_a_disk_that_fills():
    def limit():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
    arrays = specimen(nx=40)
    for size in (1000, write(arrays, "mat").stat().st_size - 8):
        done = subprocess.run(command("mat"), input=listing(arrays).encode(), capture_output=True, preexec_fn=limit)
        assert done.returncode == 1 and done.stdout == b"" and b"could not be made" in done.stderr


def test_choice_of_arrays_and_members():
    members = [specimen() for _ in range(12)]
    members = [{name: member[name] for name in ("nodes", "far_p")} for member in members]
    arrays = sweep(members)
    assert list(np.load(write(arrays, "npz"))) == ["far_p", "sweep_values"]
    assert list(read_json(members[0], arrays="FAR_P, nodes,")) == ["nodes", "far_p"]
    for i in (1, 11):
        got = np.load(write(arrays, "npz", member=i))
        assert got["sweep_values"] == i + 0.5
        assert_array_equal(got["far_p"], members[i]["far_p"], strict=True)


def test_bad_choices_are_explained():
    plain, swept = specimen(), sweep([specimen(), specimen()])
    far_only = {name: plain[name] for name in ("far_angles_deg", "far_p")}
    for arrays, form, options, words in [
            (plain, "xlsx", {}, 'format: "xlsx" is not a format'),
            (plain, "npz", {"arrays": "far"}, 'arrays: this result has no array "far"; it has nodes, node_body'),
            (plain, "json", {"member": 0}, "member: this result has no members"),
            (plain, "json", {"wave": 0}, "wave: wave is for csv"),
            (plain, "csv", {"part": "abs"}, "part: part is only for png"),
            (plain, "csv", {"arrays": "far_p,points_u"}, "do not make one table"),
            (plain, "vtu", {"arrays": "far_p"}, "not a field in space"),
            (plain, "png", {"wave": 3}, "from 0 to 2"),
            (plain, "png", {"wave": -1}, "from 0 to 2"),
            (plain, "png", {"wave": "1x"}, "from 0 to 2"),
            (plain, "png", {"component": "uz"}, "not a component"),
            (plain, "png", {"part": "phase"}, "not a part"),
            (plain, "png", {"arrays": "far_p"}, "not among the arrays"),
            (specimen(ny=1), "png", {}, "at least two values"),
            (far_only, "png", {}, "add outputs.grid"),
            (far_only, "vtu", {}, "this result has none"),
            (swept, "json", {"member": 2**64}, "from 0 to 1"),
            (swept, "json", {"arrays": "boundary_u"}, "member: in a sweep, boundary arrays come one member at a time"),
            (swept, "vtu", {}, "member: vtu shows one member")]:
        assert words in refusal(arrays, form, **options), words


def test_a_failed_source_is_never_a_whole_file():
    for form in FORMATS:
        lines = listing(specimen())
        (SCRATCH / "12.raw").write_bytes(b"")
        done = subprocess.run(command(form, arrays="grid_u"), input=lines.encode(), capture_output=True)
        assert done.returncode == 1 and b"could not be read" in done.stderr, form


def test_no_name_becomes_a_formula():
    done = subprocess.run(command("csv"), input=listing({"=1+1": np.ones(2)}).encode(), capture_output=True)
    assert done.returncode == 1 and done.stdout == b""


def test_csv_of_points_is_the_default():
    arrays = specimen()
    got = read_csv(arrays)
    assert list(got)[:7] == ["wave", "point", "x", "y", "region", "ux_re", "ux_im"]
    wave, point = got["wave"].astype(int), got["point"].astype(int)
    assert list(zip(wave, point)) == list(np.ndindex(3, 4))
    assert_array_equal(got["y"], arrays["points"][point, 1])
    assert_array_equal(got["uy_im"], arrays["points_u"][wave, point, 1].imag)
    assert_array_equal(got["sxy_re"], arrays["points_stress"][wave, point, 2].real)
    assert_array_equal(got["error_estimate"], arrays["error_estimate"][wave])


def test_csv_of_a_grid_a_sweep_a_pulse_and_a_new_array():
    arrays = specimen(nx=90, ny=70)
    got = read_csv(arrays, arrays="grid_u", wave=2)
    assert list(got) == ["wave", "x", "y", "region", "ux_re", "ux_im", "uy_re", "uy_im"]
    assert_array_equal([got["x"], got["y"]], [a.ravel() for a in np.meshgrid(arrays["grid_x"], arrays["grid_y"])])
    assert_array_equal(got["ux_im"], arrays["grid_u"][2, :, :, 0].imag.ravel())

    arrays = sweep([specimen(), specimen()])
    got = read_csv(arrays, arrays="far_p,far_s")
    assert_array_equal(got["sweep_value"], np.repeat([0.5, 1.5], 27))
    assert_array_equal(got["angle_deg"], np.tile(np.arange(9) * 40, 6))
    assert_array_equal(got["far_s_re"], arrays["far_s"].real.ravel())
    got = read_csv(arrays, arrays="points_u", member=1)
    assert_array_equal(got["uy_re"], arrays["points_u"][1, ..., 1].real.ravel())

    arrays = {"points": random.random((4, 2)), "time": np.arange(6.0), "points_trace": random.random((3, 4, 6, 2))}
    got = read_csv(arrays)
    assert list(got) == ["wave", "point", "x", "y", "time", "ux", "uy"]
    assert_array_equal(got["time"], np.tile(arrays["time"], 12))
    assert_array_equal(got["uy"], arrays["points_trace"][..., 1].ravel())

    got = read_csv({"new": np.arange(6.0).reshape(2, 3)})
    assert_array_equal(3 * got["index0"] + got["index1"], got["new"])


def test_vtu():
    arrays = specimen(nx=90, ny=70)
    mesh = meshio.read(write(arrays, "vtu"))
    x, y = np.meshgrid(arrays["grid_x"], arrays["grid_y"])
    assert_array_equal(mesh.points[:, :2], np.r_[arrays["nodes"], arrays["points"], np.c_[x.ravel(), y.ravel()]])
    assert mesh.cells_dict["line"].tolist() == [[i, {4: 0, 10: 5}.get(i, i + 1)] for i in range(11)]
    assert mesh.cells_dict["vertex"].ravel().tolist() == [11, 12, 13, 14]
    corners = mesh.points[mesh.cells_dict["quad"]]
    areas = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])[:, 2] / 2
    assert len(np.unique(mesh.cells_dict["quad"][:, 0])) == 89 * 69 and np.allclose(areas, 7 * 4 / (89 * 69))
    data = mesh.point_data
    assert_array_equal(data["grid_stress_wave2_im"][15:], arrays["grid_stress"][2].imag.reshape(-1, 3))
    assert_array_equal(data["points_u_wave1_re"][11:15], np.c_[arrays["points_u"][1].real, np.zeros(4)])
    assert_array_equal(data["grid_region"][15:].ravel(), arrays["grid_region"].ravel())
    assert np.isnan(data["boundary_u_wave0_re"][11:]).all()
    assert_array_equal(mesh.cell_data_dict["boundary_t_wave1_im"]["line"][:, :2], arrays["boundary_t"][1].imag)


def test_vtu_of_one_wave_on_a_line():
    arrays = specimen(ny=1)
    mesh = meshio.read(write(arrays, "vtu", wave=1, arrays="grid_u"))
    assert list(mesh.point_data) == ["grid_u_re", "grid_u_im"] and list(mesh.cells_dict) == ["vertex"]
    assert_array_equal(mesh.point_data["grid_u_re"][:, :2], arrays["grid_u"][1, 0].real)


def ramp(x, y):
    """In wave 1, ux = x + i y, about a void that is a square from (1, 0.25) to (1.5, 0.75)."""
    grid_x, grid_y = np.meshgrid(x, y)
    void = (abs(grid_x - 1.25) < 0.25) & (abs(grid_y - 0.5) < 0.25)
    u = np.zeros((2, len(y), len(x), 2), complex)
    u[1, ..., 0] = np.where(void, complex(np.nan, np.nan), grid_x + 1j * grid_y)
    return {"nodes": np.array([[1, 0.25], [1.5, 0.25], [1.5, 0.75], [1, 0.75]]), "node_body": np.zeros(4, np.int32),
            "grid_x": x, "grid_y": y, "grid_region": void.astype(np.int32), "grid_u": u}


def picture(arrays, /, **options):
    """The whole image, and the plot in it."""
    image = np.array(Image.open(write(arrays, "png", wave=1, **options)).convert("RGB")).astype(int)
    return image, image[60:460, 110:910]


def lightness(colours):
    """CIE L*, which is not the measure that the scale was built in."""
    linear = np.where(colours < 11, colours / 255 / 12.92, ((colours / 255 + 0.055) / 1.055) ** 2.4)
    return 116 * np.cbrt(linear @ [0.2126, 0.7152, 0.0722]) - 16


def test_png():
    arrays = ramp(np.linspace(-2, 2, 161), np.linspace(-1, 1, 81))
    image, plot = picture(arrays, component="ux")
    (left_red, _, left_blue), (right_red, _, right_blue) = plot[390, 5], plot[390, -5]
    assert left_blue > left_red + 80 and right_red > right_blue + 80 and plot[390, 400].min() > 240
    assert plot[100, 650].tolist() == [180] * 3, "the void is grey, and y is upward"
    assert plot[100, 599:601].max() < 100, "the outline is drawn"
    assert (image[60:460, 975:].max(axis=2) < 100).sum() > 30, "the scale has labels"
    assert abs(image[61, 950] - plot[390, -1]).max() < 6, "the scale's top is the greatest value"
    _, plot = picture(arrays, component="ux", part="imag")
    assert plot[5, 100, 0] > plot[5, 100, 2] and plot[-5, 100, 0] < plot[-5, 100, 2]
    image, _ = picture(arrays)
    steps = np.diff(lightness(image[459:60:-36, 950]))
    assert steps.min() > 0.7 * steps.max() > 0


def test_png_follows_outlines_between_grid_lines():
    arrays = ramp(np.linspace(-2, 2, 12), np.linspace(-1, 1, 12))
    around = np.array([[0.3, -0.5], [1.9, -0.5], [1.9, 0.99], [0.3, 0.99]])
    arrays.update(nodes=np.r_[arrays["nodes"], around], node_body=np.repeat(np.int32([0, 1]), 4))
    x, y = np.meshgrid(arrays["grid_x"], arrays["grid_y"])
    arrays["grid_region"][(arrays["grid_region"] == 0) & (x > 0.3) & (x < 1.9) & (y > -0.5) & (y < 0.99)] = 2
    _, plot = picture(arrays, component="ux")
    is_grey = (plot == 180).all(axis=2)
    assert is_grey[54:146, 604:696].all()
    is_grey[46:154, 596:704] = False
    assert not is_grey[10:290, 470:770].any()


def test_png_of_an_uneven_shuffled_grid_with_no_boundary():
    x, y = np.linspace(-2, 2, 161), np.linspace(-1, 1, 81)
    _, want = picture(ramp(x, y), component="ux")
    arrays = ramp(random.permutation(np.r_[-2, -0.3, x[80:]]), y[::-1].copy())
    del arrays["nodes"]
    _, got = picture(arrays, component="ux")
    assert abs(got[200:] - want[200:]).max() <= 2
    assert got[100, 590:610].sum(axis=1).min() == 0


def cracked_ground():
    """Antiplane: two cracks under a free surface at y = 0.5, and uz = x in wave 1."""
    x, y = np.linspace(-2, 2, 41), np.linspace(-1, 1, 21)
    above = np.repeat(y > 0.5, 41).reshape(21, 41)
    return {"nodes": np.zeros((0, 2)), "node_body": np.zeros(0, np.int32), "layer_tops": np.array([0.5]),
            "crack_nodes": np.array([[-1, -0.5], [-0.5, -0.5], [-0.5, 0], [1, -0.5], [1, 0]]),
            "crack_node_crack": np.int32([0, 0, 0, 1, 1]), "crack_opening": field(2, 5, 1),
            "crack_tips": np.array([[-1, -0.5], [1, 0]]), "crack_intensity": field(2, 2, 1),
            "grid_x": x, "grid_y": y, "grid_region": np.where(above, 0, -1).astype(np.int32),
            "grid_u": np.stack([np.where(above, np.nan, x + 0j)[..., None]] * 2), "grid_stress": field(2, 21, 41, 2),
            "omega": np.array(3.0), "incident_angle_deg": np.array([90, np.nan])}


def test_cracks_and_layers_in_antiplane_motion():
    arrays = cracked_ground()
    assert list(read_csv(arrays)) == ["wave", "x", "y", "region", "uz_re", "uz_im", "sxz_re", "sxz_im", "syz_re", "syz_im"]
    got = read_csv(arrays, arrays="crack_intensity,omega")
    assert list(got) == ["wave", "tip", "x", "y", "omega", "k_3_re", "k_3_im"]
    assert_array_equal(got["k_3_im"], arrays["crack_intensity"].imag.ravel())

    mesh = meshio.read(write(arrays, "vtu", wave=1))
    assert mesh.points[mesh.cells_dict["line"], :2].tolist() == [
        [[-1, -0.5], [-0.5, -0.5]], [[-0.5, -0.5], [-0.5, 0]], [[1, -0.5], [1, 0]], [[-2, 0.5], [2, 0.5]]]
    assert_array_equal(mesh.point_data["crack_opening_re"][861:866], arrays["crack_opening"][1].real)
    assert_array_equal(mesh.point_data["crack_intensity_im"][866:868], arrays["crack_intensity"][1].imag)

    _, plot = picture(arrays, component="uz")
    dark = plot.max(axis=2) < 100
    assert dark[299:301, 210:290].any(axis=0).all() and dark[210:290, 599:601].any(axis=1).all(), "the cracks"
    assert not dark[230:270, 230:270].any(), "a crack is not closed into a loop"
    assert dark[99:101].any(axis=0).all() and (plot[:95] == 180).all() and (plot[105, :] != 180).any(axis=1).all()
    assert "uz, sxz or syz" in refusal(arrays, "png", component="ux")


def test_gif_of_one_period_moves_with_the_wave():
    arrays = ramp(np.linspace(-2, 2, 81), np.linspace(-1, 1, 41))
    arrays["grid_u"][1, ..., 0] = np.exp(1j * np.pi / 2 * arrays["grid_x"])
    movie = Image.open(write(arrays, "gif", wave=1, component="ux"))
    assert movie.n_frames == 24 and movie.info["loop"] == 0
    for frame in (0, 3, 20):
        movie.seek(frame)
        row = np.array(movie.convert("RGB")).astype(int)[280, 110:590]
        wanted = np.cos(np.pi / 2 * np.linspace(-2, 2, 480) - 2 * np.pi * frame / 24)
        assert np.corrcoef(row[:, 0] - row[:, 2], wanted)[0, 1] > 0.95


def test_the_frames_of_a_pulse():
    arrays = ramp(np.linspace(-2, 2, 81), np.linspace(-1, 1, 41))
    shape = arrays.pop("grid_u").real
    arrays.update(time=np.arange(3.0), grid_trace=np.stack([0.1 * shape, shape, -shape], 1))
    movie = Image.open(write(arrays, "gif", wave=1, component="ux"))
    corners = []
    for frame in range(movie.n_frames):
        movie.seek(frame)
        corners.append(np.array(movie.convert("RGB")).astype(int)[290, 580])
    faint, red, blue = corners
    assert faint.min() > 200 and red[0] > red[2] + 80 and blue[2] > blue[0] + 80, "one scale serves all frames"
    assert abs(picture(arrays, component="ux", frame=2)[1][383, 783] - blue).max() < 8
    mesh = meshio.read(write(arrays, "vtu", wave=1, frame=2, arrays="grid_trace"))
    assert_array_equal(mesh.point_data["grid_trace"][:, :2], arrays["grid_trace"][1, 2].reshape(-1, 2))
    assert "0 to 2" in refusal(arrays, "png", frame=3)


tap.main(globals())
