"""The jobs that the high-order engine is timed on."""

import json

import contourpy
import numpy as np
import scipy.spatial

from rig import CIRCLE, PROBES, TOP, waves

HOST = {"density": 1, "c_p": 3**0.5, "c_s": 1}
STIFF = {"density": 2, "c_p": 3, "c_s": 1.5}
SOFT = {"density": 0.75, "c_p": 1.1, "c_s": 0.6}
FAR = {"far_field": {"angles_deg": [0, 60, 180]}, "boundary": False}
HALF_SPACE = {"layers": [{"material": "void"}, {"top": 0, "material": HOST}]}
PLATE = {"layers": [{"material": "void"}, {"top": 0, "material": HOST}, {"top": -1, "material": "void"}]}


def circle(radius, center=(0, 0)):
    return {"type": "circle", "radius": radius, "center": [float(part) for part in center]}


def polygon(vertices, **more):
    return {"type": "polygon", "vertices": np.asarray(vertices, float).tolist(), **more}


def rectangle(center, size):
    return {"type": "rectangle", "center": center, "size": size}


def at(points):
    return {"points": np.asarray(points, float).tolist(), "boundary": False}


def scattering(shapes, omega, material=STIFF, outputs=FAR, accuracy=1e-3, **model):
    return {"model": {"omega": omega, "background": HOST, "mesh": {"accuracy": accuracy},
                      "bodies": [{"shape": shape, "material": material} for shape in shapes], **model},
            "incident": waves(25), "outputs": outputs}


def single(shape, omega, accuracy):
    return dict(scattering([shape], omega, outputs=at(PROBES), accuracy=accuracy), incident=waves())


def antiplane(request):
    return dict(request, model=dict(request["model"], motion="antiplane"),
                incident=[dict(wave, wave="SH") for wave in request["incident"]])


def example(path):
    return json.loads((TOP / path).read_text())


def close_bodies():
    """Seven tungsten wires in a plastic, a twentieth of a radius apart."""
    centers = [(0, 0)] + [(2.05 * np.cos(angle), 2.05 * np.sin(angle)) for angle in np.arange(6) * np.pi / 3]
    request = scattering([circle(1, center) for center in centers], 1, {"density": 16.2, "c_p": 4.88, "c_s": 2.34},
                         dict(at(2.8 * np.array(PROBES[:6])), far_field=FAR["far_field"], boundary=True),
                         background={"density": 1, "c_p": 2.38, "c_s": 1})
    request["incident"][0]["wave"] = "SV"
    return request


def traced_grains():
    """Seven grains, each some 20 pixels across, as marching squares trace them in a noisy picture."""
    random, (y, x), shapes = np.random.default_rng(2), np.mgrid[-16:17, -16:17], []
    for cell in range(7):
        lobes = sum(2 / n * np.cos(n * np.arctan2(y, x) + random.uniform(0, 7)) for n in (2, 3, 5))
        picture = np.tanh(10 + lobes - np.hypot(x, y)) + random.normal(0, 0.03, x.shape)
        outline = max(contourpy.contour_generator(x, y, picture).lines(0), key=len)[:-1]
        shapes.append(polygon(outline + 25 * np.array(divmod(cell, 3))))
    return scattering(shapes, 0.2, outputs=dict(FAR, boundary=True))


def fibres(count, omega=1):
    """Unit discs at random, which fill 30% of a square."""
    random, centers = np.random.default_rng(0), np.empty((0, 2))
    while len(centers) < count:
        center = random.uniform(0, fibres_width(count), 2)
        if np.all(np.hypot(*(centers - center).T) > 2.1):
            centers = np.r_[centers, [center]]
    return scattering([circle(1, center) for center in centers], omega)


def fibres_width(count):
    return (count * np.pi / 0.3) ** 0.5


def polycrystal(count):
    """Voronoi grains in a square, each about a shear wavelength across, with speeds that vary by 10%."""
    random, width = np.random.default_rng(3), count**0.5
    seeds = random.uniform(0, width, (count, 2))
    for _ in range(3):  # Lloyd's steps; the mirror images close the cells along the square's sides
        images = [seeds * flip + shift for flip, shift in
                  (((-1, 1), 0), ((1, -1), 0), ((-1, 1), (2 * width, 0)), ((1, -1), (0, 2 * width)))]
        diagram = scipy.spatial.Voronoi(np.concatenate([seeds, *images]))
        cells = [diagram.vertices[diagram.regions[region]].round(9) for region in diagram.point_region[:count]]
        seeds = np.array([cell.mean(0) for cell in cells])
    return scattering([], 2 * np.pi, bodies=[
        {"shape": polygon(cell), "material": dict(HOST, c_p=3**0.5 * random.uniform(0.95, 1.05), c_s=random.uniform(0.9, 1.1))}
        for cell in cells])


def crack(omega):
    return scattering([], omega, cracks=[{"path": {"type": "polyline", "vertices": [[-1, 0], [1, 0]]}}])


def valley(reach=2):
    """A half-disc two of the rock's shear wavelengths wide, with receivers out to `reach` radii."""
    receivers = at(np.c_[np.linspace(-reach, reach, 20), np.zeros(20)])
    request = scattering([polygon([[-1, 0], [1, 0]], bulges=[1, 0])], 2 * np.pi, SOFT, receivers, background=HALF_SPACE)
    return dict(request, incident=[{"type": "plane", "wave": "SV", "angle_deg": 70}])


def valley_disc():
    request = valley()
    request["model"].update(background=HOST, bodies=[{"shape": CIRCLE, "material": SOFT}])
    return request


def notch_sweeps(count=200):
    """A notch in a plate without end, the same in a block ten thicknesses long, and the plate's modes alone."""
    notch = {"shape": rectangle([0, 0], [0.25, 1]), "material": "void", "cuts": True}
    sweep = {"path": "/model/omega", "values": {"start": 0.2, "stop": 6.2, "count": count}}
    plate = {"model": {"background": PLATE, "bodies": [notch]}, "incident": [{"type": "guided", "mode": 0}],
             "outputs": {"modes": True, "boundary": False}, "sweep": sweep}
    block = {"model": {"background": "void", "bodies": [{"shape": rectangle([0, -0.5], [10, 1]), "material": HOST}, notch],
                       "transducers": [{"center": [-4, 0], "width": 0.5}]},
             "incident": [{"type": "transducer"}], "outputs": at([[-3, 0], [3, 0]]), "sweep": sweep}
    return plate, block, dict(plate, model={"background": PLATE})


def capture(accuracy, scale=1):
    """All shots of 64 elements at 5 MHz on a steel block of 48 x 24 mm, with a notch and a hole.
    `scale` multiplies the block, the number of elements and the time."""
    x, y, count = 24 * scale, -24 * scale, round(64 * scale)
    block = np.array([(-x, y), (6, y), (6, y + 3), (6.6, y + 3), (6.6, y), (x, y), (x, 0), (-x, 0)]) / 1000
    return {"model": {"background": "void", "mesh": {"accuracy": accuracy},
                      "bodies": [{"shape": polygon(block), "material": "steel"},
                                 {"shape": rectangle([-4.2e-3, y / 2000], [1.2e-3, 1.2e-3]), "material": "void"}],
                      "transducers": [{"center": [0, 0], "count": count, "pitch": 6e-4, "width": 5e-4}]},
            "incident": [{"type": "transducer", "element": list(range(count))}],
            "pulse": {"signal": {"type": "gaussian", "frequency": 5e6, "bandwidth": 0.6, "delay": 8e-7},
                      "time": {"start": 0, "stop": 12e-6 * scale, "count": round(600 * scale) + 1}}}
