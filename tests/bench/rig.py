"""Jobs, a timed daemon and references for the benchmark."""

import contextlib
import dataclasses
import functools
import io
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "support"))
import harness

FORMULATIONS = ("pmchwt", "burton_miller")
CIRCLE = {"type": "circle", "radius": 1}
SQUARE = {"type": "rectangle", "size": [2, 2]}
SHAPES = {"disc": CIRCLE, "square": SQUARE}
PROBES = [[1.8, 0], [0, 1.8], [-1.8, 0.3], [1.3, -1.3], [-1.3, -1.4], [1.4, 1.2], [-0.5, -0.4], [0.5, -0.3]]
TOP = harness.TOP
RELEASE = "3284483"


def body(shape, elements=None, density=2):
    sizing = {"elements": elements} if elements else {}
    return {"shape": shape, "material": {"density": density, "c_p": 3, "c_s": 1.5}, **sizing}


def waves(angles=0):
    return [{"type": "plane", "wave": "P", "angle_deg": angles}]


def job(shape, elements, omega=4, density=2, **solver):
    request = harness.disc_job(incident=waves(), outputs={})
    request["model"].update(omega=omega, bodies=[body(shape, elements, density)], solver=solver,
                            mesh={"grading": False})
    return request


def relative(got, wanted):
    return float(np.linalg.norm(got - wanted) / np.linalg.norm(wanted))


def joined(arrays, omega):
    """The vector in whose norm the tolerance is stated."""
    return np.r_[arrays["boundary_u"][0], arrays["boundary_t"][0] / omega]


def peak_bytes(process):
    """0 once the process has ended."""
    found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.pid}/status").read_text())
    return 1024 * int(found[1]) if found else 0


@dataclasses.dataclass
class Run:
    """One whole `elascat solve`."""
    seconds: float
    wall_seconds: float
    peak_bytes: int
    stats: dict
    arrays: dict

    @property
    def unknowns(self):
        return self.stats["dofs"]

    def figures(self):
        return {"seconds": self.seconds, "unknowns": self.unknowns, "megabytes": self.peak_bytes >> 20}


def solve_once(program, path, threads, output=None, has_events=True):
    with tempfile.TemporaryDirectory() as folder:
        result, began, peak, last = Path(folder, "result.npz"), time.perf_counter(), 0, ""
        command = [program, "solve", path, "--threads", str(threads), "-o", result] + ["--events"] * has_events
        with subprocess.Popen(command, stdout=output, stderr=subprocess.PIPE, text=True,
                              env=dict(os.environ, OMP_NUM_THREADS=str(threads))) as process:
            for line in process.stderr:  # the child's own rusage would count this interpreter's memory
                peak, last = max(peak, peak_bytes(process)), line
            _, status, usage = os.wait4(process.pid, 0)
        assert status == 0, last
        record = json.loads(last) if has_events else {"warnings": [], "stats": {}}
        for warning in record["warnings"][:1]:
            print(f"      {path.stem}: warning: {warning}")
        return Run(usage.ru_utime + usage.ru_stime, time.perf_counter() - began, peak, record["stats"], dict(np.load(result)))


class Meter(harness.Daemon):
    def run(self, request):
        """The record's statistics, with the wall time that the client saw."""
        payload = json.dumps(request).encode()
        began = time.perf_counter()
        record = self.call("/v1/jobs?wait=120", payload, expect=201)
        while record["status"] in ("queued", "running"):
            record = self.call(f"/v1/jobs/{record['id']}?wait=120")
        return self.figures(record, time.perf_counter() - began)

    def run_watched(self, request):
        """As `run`, with the seconds in each phase, from the job's events, and the processor time."""
        payload = json.dumps(request).encode()
        began = last = time.perf_counter()
        cpu = self.cpu_seconds()
        job_id, phase, phases = self.call("/v1/jobs", payload, expect=201)["id"], "submitting", {}
        with self.open(f"/v1/jobs/{job_id}/events") as events:
            for line in events:
                if line.startswith(b"data:"):
                    record, now = json.loads(line[5:]), time.perf_counter()
                    phases[phase] = phases.get(phase, 0) + now - last
                    phase, last = record["progress"]["phase"], now
        user, kernel = self.cpu_seconds() - cpu
        return {**self.figures(record, last - began), "phases": phases, "user": user, "kernel": kernel}

    @staticmethod
    def figures(record, seconds):
        assert record["status"] == "succeeded", record
        return {**record["stats"], "seconds": seconds, "id": record["id"], "solver_id": record["solver_id"]}

    def arrays(self, figures):
        return dict(np.load(io.BytesIO(self.call(f"/v1/jobs/{figures['id']}/result?format=npz"))))

    def evict(self, figures):
        self.open(f"/v1/solvers/{figures['solver_id']}", method="DELETE").close()

    def solve(self, request):
        """Figures and arrays, leaving nothing in the cache."""
        figures = self.run(request)
        self.evict(figures)
        return figures, self.arrays(figures)

    def peak_bytes(self):
        return peak_bytes(self.process)

    def cpu_seconds(self):
        """In the program, and in the kernel: there mostly to clear fresh memory."""
        fields = Path(f"/proc/{self.process.pid}/stat").read_text().rsplit(")", 1)[1].split()
        return np.array([int(fields[11]), int(fields[12])]) / os.sysconf("SC_CLK_TCK")


class Rig:
    def __init__(self, build):
        self.build, self.program, self.missed = build, build / "elascat", []

    @contextlib.contextmanager
    def daemon(self, *options):
        with tempfile.TemporaryDirectory() as folder, Meter(self.program, Path(folder), *options) as meter:
            yield meter

    @functools.cached_property
    def release(self):
        """The release's program, built once from this repository's history."""
        folder = self.build / f"release-{RELEASE}"
        if not (folder / "build/elascat").exists():
            folder.mkdir(exist_ok=True)
            subprocess.run(["tar", "-x"], input=subprocess.check_output(["git", "archive", RELEASE], cwd=TOP), cwd=folder, check=True)
            for command in (["meson", "setup", "build"], ["ninja", "-C", "build", "elascat"]):
                subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
        return folder / "build/elascat"

    def solve(self, name, request, on_release=False, threads=1):
        """The quickest of up to five runs, within a second. The job is kept in the build's jobs/, for profiling."""
        path = self.build / "jobs" / (re.sub(r"[^\w.]+", "_", name) + ".json")
        path.parent.mkdir(exist_ok=True)
        path.write_text(json.dumps(request))
        runs = []
        while len(runs) < 5 and sum(run.seconds for run in runs) < 1:
            runs.append(solve_once(self.release if on_release else self.program, path, threads, has_events=not on_release))
        return min(runs, key=lambda run: run.seconds)

    def disc_errors(self, arrays, omega=4):
        """In u and in t, against the Bessel series."""
        count = len(arrays["nodes"])
        raw = subprocess.check_output([self.build / "tests/bench/exact_disc", str(count), str(omega)])
        u, t = np.frombuffer(raw, complex).reshape(2, count, 2)
        return relative(arrays["boundary_u"][0], u), relative(arrays["boundary_t"][0], t)

    def target(self, what, figure, most=None, least=None):
        holds = figure <= most if least is None else figure >= least
        bound = f"at most {most:.3g}" if least is None else f"at least {least:.3g}"
        print(f"{'ok   ' if holds else 'SHORT'} {what}: {figure:.3g} ({bound})", flush=True)
        self.missed += [] if holds else [what]


def show(what, **figures):
    def text(value):
        return f"{value:.3g}" if isinstance(value, float) else value
    print(f"      {what}: " + ", ".join(f"{name} {text(value)}" for name, value in figures.items()), flush=True)
