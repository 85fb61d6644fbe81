"""The JSON Schema and the parser give the same verdict on every small change to valid jobs."""

import copy
import json
import re
import subprocess
import sys

import jsonschema
from harness import TOP, run_cases

SCHEMA = json.loads((TOP / "schema/job.schema.json").read_text())
VALIDATOR = jsonschema.Draft202012Validator(SCHEMA)
RANGE = {"start": 1, "stop": 2, "count": 3}

# Rules that relate one value to another, which a schema cannot state.
BEYOND_SCHEMA = re.compile(
    "no solid has|one number an edge|sweep value|the path|must be real|frequency solves|too finely"
    "|cannot be swept|frequencyx|antiplane|out of the plane|components|one number an element|no element"
    "|overlaps|to fire|\"index\" must be a whole number from 0 to 0|turns a probe|the specimen|void background"
    "|of \"layers\"|uniform background|top down|cannot be negative|order 1|a pulse needs|\"lambda\" must be a pos")


def small(**changes):
    job = {"model": {"omega": 1, "background": "steel", "bodies": [body()]},
           "incident": [{"type": "plane", "wave": "P"}]}
    for key, value in changes.items():
        (job if key in SCHEMA["properties"] else job["model"])[key] = value
    return job


def body(material="void", **shape):
    return {"shape": shape or {"type": "circle", "radius": 1}, "material": material}


def pulsed(**signal):
    job = small(outputs={"points": [[2, 0]], "stress": False}, pulse={"signal": signal, "time": [0, 1]})
    del job["model"]["omega"]
    return job


def under(pointer, job):
    """A job, and the place in it to vary."""
    return job, tuple(int(step) if step.isdigit() else step for step in pointer.split("/")[1:])


TRIANGLE = [[0, 0], [1, 0], [0, 1]]
SHAPES = [
    {"type": "circle", "center": [0, 1], "radius": 1},
    {"type": "ellipse", "center": [0, 1], "semi_axes": [1, 2], "angle_deg": 9},
    {"type": "rectangle", "center": [0, 1], "size": [1, 2], "angle_deg": 9},
    {"type": "polygon", "vertices": TRIANGLE},
    {"type": "polygon", "vertices": TRIANGLE[:2], "bulges": [1, 1]},
    {"type": "spline", "points": TRIANGLE},
]
MATERIALS = [{"density": 1, "q_p": 9, "q_s": 9, **pair}
             for pair in ({"c_p": 2, "c_s": 1}, {"lambda": 1, "mu": 1}, {"young": 1, "poisson": 0.3})]
WAVES = [
    {"type": "plane", "wave": "SV", "angle_deg": RANGE, "amplitude": [1, 2]},
    {"type": "point_force", "position": [3, 0], "force": [1, [0, 1]]},
    {"type": "sum", "waves": [{"type": "plane", "wave": "P", "angle_deg": [5]}], "delay": 1},
    {"type": "moment", "position": [3, 0], "moment": [1, 2, 3]},
    {"type": "point_source", "position": [3, 0], "strength": 2},
    {"type": "guided", "mode": 0, "direction": -1},
    {"type": "transducer", "index": 0, "element": [0, 1]},
    {"type": "transducer", "delays": [0, 1], "weights": [1, 1]},
]
GROUND = {"layers": [{"material": "void"}, {"top": 0, "material": "steel"}]}
PROBE = {"center": [0, 0], "count": 2, "pitch": 2, "width": 1, "load": "pressure", "angle_deg": 5}
PATHS = [{"type": "polyline", "vertices": TRIANGLE, "bulges": [0, 1]}, {"type": "spline", "points": TRIANGLE}]
OUTPUTS = {"boundary": True, "points": [[2, 0]], "grid": {"x": RANGE, "y": [1]}, "stress": True,
           "field": "total", "far_field": {"angles_deg": RANGE}, "error_estimate": True, "modes": False}
SEEDS = [
    under("", small(name="a", placement="local", **{"$schema": "job.schema.json"})),
    under("", {"solver_id": "aB" * 32, "incident": [{"type": "plane", "wave": "P"}]}),
    under("/model/bodies/0/elements", small(bodies=[dict(body(), elements=9)])),
    under("/model/mesh", small(mesh={"accuracy": 0.1, "grading": False, "order": "auto"})),
    under("/model/mesh", small(mesh={"elements_per_wavelength": 9, "order": 3})),
    under("/model/solver", small(solver={"formulation": "pmchwt", "method": "fast", "tolerance": 0.1})),
    under("/model/solver", small(solver={"rank": 9})),
    under("/model/bodies/0", small(bodies=[dict(body(), cuts=True, bond={"normal": [1, -1], "shear": 0})])),
    under("/model/background", small(background=GROUND)),
    under("/model/transducers", small(transducers=[PROBE])),
    under("/model/snap", small(snap=0.1, motion="antiplane", incident=[{"type": "plane", "wave": "SH"}])),
    under("/sweep", small(sweep=[{"path": "/model/frequency", "values": [1]}])),
    under("/pulse/signal", pulsed(type="gaussian", frequency=1, bandwidth=1, delay=1)),
    *(under("/model/cracks", small(cracks=[{"path": path, "bond": {}}])) for path in PATHS),
    under("/outputs", small(outputs=OUTPUTS)),
    under("/sweep", small(sweep={"path": "/model/frequency", "values": RANGE})),
    under("", pulsed(type="ricker", frequency=1, delay=1)),
    under("/pulse/signal", pulsed(type="tone_burst", frequency=1, cycles=3, delay=1)),
    under("/pulse/signal", pulsed(type="samples", dt=0.1, values=[1])),
    *(under("/model/bodies/0/shape", small(bodies=[body(**shape)])) for shape in SHAPES),
    *(under("/model/background", small(background=material)) for material in MATERIALS),
    *(under("/incident/0", small(incident=[wave], background=GROUND, transducers=[PROBE])) for wave in WAVES),
]


def walk(value, path=()):
    yield path, value
    if isinstance(value, (dict, list)):
        for key, child in value.items() if isinstance(value, dict) else enumerate(value):
            yield from walk(child, path + (key,))


def verdicts(jobs):
    lines = "".join(json.dumps(job) + "\n" for job in jobs)
    said = subprocess.run(sys.argv[1], input=lines, capture_output=True, text=True, check=True)
    assert len(said.stdout.splitlines()) == len(jobs)
    return said.stdout.splitlines()


def replaced(job, path, value):
    if not path:
        return value
    changed = copy.copy(job)
    changed[path[0]] = replaced(job[path[0]], path[1:], value)
    return changed


SCHEMA_KEYS = {path[-1] for path, _ in walk(SCHEMA) if path[-2:-1] == ("properties",)}
SCHEMA_NAMES = {name for path, name in walk(SCHEMA) if path[-2:-1] == ("examples",)}
SAMPLES = {path[-1]: value for job, _ in SEEDS for path, value in walk(job) if path} | {"frequency": 1}


def offered(job, path, value):
    """The keys or names that the parser lists when it is given `value` there."""
    listed = re.search("(?:keys here|choices) are (.*)", verdicts([replaced(job, path, value)])[0])
    return listed[1].split(", ") if listed else []


def changes(job, path, value):
    yield from (None, True, "?", 1, [], {})
    if isinstance(value, dict):
        for key in value:
            yield {other: value[other] for other in value if other != key}
        for key in {"unknown", *offered(job, path, {**value, "unknown": 1})} - set(value):
            yield {**value, key: SAMPLES.get(key, 1)}
    elif isinstance(value, list):
        yield from (value[:-1], value + value[-1:])
    elif isinstance(value, str):
        yield from (value.upper(), value + "x", "x" * 200, "x" * 201)
        yield from offered(job, path, "?")
    elif not isinstance(value, bool):
        yield from (-1, 0, 0.5, 2, 3.0, 1e101, -1e101)
        if path[-1] in ("count", "elements", "rank"):
            yield from (10000, 10001, 100000, 100001, 4194305, 16000000, 16000001)


def the_schema_is_one_and_the_examples_follow_it():
    jsonschema.Draft202012Validator.check_schema(SCHEMA)
    jobs = [json.loads(path.read_text()) for path in [*TOP.glob("schema/examples/*.json"), *TOP.glob("examples/*.json")]]
    assert len(jobs) >= 8 and all(job["name"] for job in jobs)
    jobs += [job for job, _ in SEEDS]
    for job, verdict in zip(jobs, verdicts(jobs)):
        VALIDATOR.validate(job)
        assert verdict == "ok", (job, verdict)


def both_know_the_same_keys_and_names():
    keys, names = set(), set()
    for job, _ in SEEDS:
        places = list(walk(job))
        trials = [replaced(job, path, {**value, "?": 1} if isinstance(value, dict) else "?")
                  for path, value in places]
        for verdict in verdicts(trials):
            if listed := re.search("(keys here|choices) are (.*)", verdict):
                (names if listed[1] == "choices" else keys).update(listed[2].split(", "))
    assert keys == SCHEMA_KEYS, keys ^ SCHEMA_KEYS
    assert names == SCHEMA_NAMES, names ^ SCHEMA_NAMES


def every_small_change_gets_the_same_verdict():
    jobs = [replaced(job, path, change) for job, focus in SEEDS for path, value in walk(job)
            if path[:len(focus)] == focus for change in changes(job, path, value)]
    said = verdicts(jobs)
    assert said.count("ok") > 400 and len(jobs) - said.count("ok") > 1200
    differences = [
        (json.dumps(job), verdict) for job, verdict in zip(jobs, said)
        if VALIDATOR.is_valid(job) != (verdict == "ok") and not BEYOND_SCHEMA.search(verdict)]
    assert not differences, "\n".join(map(str, differences[:20]))


run_cases([the_schema_is_one_and_the_examples_follow_it, both_know_the_same_keys_and_names,
           every_small_change_gets_the_same_verdict])
