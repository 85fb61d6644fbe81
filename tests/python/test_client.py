"""The package, against the real program and a real daemon.  usage: PROGRAM"""

import contextlib
import datetime
import io
import json
import os
import pickle
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import warnings
from pathlib import Path

import elascat
import numpy as np
from harness import Daemon, disc_job, free_ports, run_cases, until, with_daemon
from numpy.testing import assert_allclose, assert_array_equal

ENDLESS = disc_job(2000, incident=[{"type": "plane", "wave": "P", "angle_deg": {"start": 0, "stop": 90, "count": 100000}}],
                   outputs={"boundary": False, "far_field": {"angles_deg": [0]}})


@contextlib.contextmanager
def raises(kind):
    caught = []
    try:
        yield caught
    except kind as error:
        caught.append(error)
    assert caught, f"no {kind}"


def transparent_job(**more):
    """The body is of the background's material, so the field is the incident wave."""
    job = disc_job(np.int64(200), **more)
    job["model"]["bodies"][0]["material"] = job["model"]["background"]
    return job


@with_daemon()
def a_job_with_numpy_in_it_gives_the_same_here_and_there(daemon):
    points = np.float32([[2, 0], [3, 0.5]])
    job = transparent_job(incident=({"type": "plane", "wave": "P", "amplitude": np.complex64(2j)},),
                          outputs={"points": points, "stress": np.bool_(True)}, name="here", tags=["a"])
    there, here = elascat.Client(daemon.url).solve(job), elascat.solve(job)
    assert there.keys() == here.keys() and "provenance" not in here
    for result in there, here:
        assert_allclose(result["points_u"][0, :, 0], 2j * np.exp(4j * points[:, 0] / 3**0.5), atol=1e-3)
        assert (result.record["status"], result.record["name"], result.record["tags"]) == ("succeeded", "here", ["a"])
        assert result.record["stats"]["factorizations"] == 1 and result.record["solver_id"] == there.record["solver_id"]


@with_daemon()
def a_saved_result_loads_whole(daemon):
    result = elascat.Client(daemon.url).solve(disc_job())
    with tempfile.TemporaryDirectory() as folder:
        for name in "kept.npz", "kept.mat":
            result.save(Path(folder, name))
        loaded = elascat.load(Path(folder, "kept.npz"))
        assert Path(folder, "kept.mat").read_bytes().startswith(b"MATLAB")
        elascat.export(disc_job(), Path(folder, "table.csv"), arrays=["points_u"])
        assert len(Path(folder, "table.csv").read_text().splitlines()) == 3
        with raises(elascat.Refused):
            result.job.download(Path(folder, "kept.xlsx"))
        assert len(os.listdir(folder)) == 3
    assert loaded.provenance["job"] == result.job.id
    assert_allclose(elascat.solve(loaded.provenance["request"])["points_u"], result["points_u"], rtol=1e-9)
    assert (loaded.record, loaded.provenance, loaded.keys()) == (result.record, result.provenance, result.keys())
    for name, values in result.items():
        assert_array_equal(loaded[name], values, strict=True)
    assert pickle.loads(pickle.dumps(loaded)).record == result.record


@with_daemon()
def a_refusal_has_its_pointer_and_a_warning_is_pythons(daemon):
    in_a_hole = disc_job(outputs={"points": [[0, 0]]})
    in_a_hole["model"]["bodies"][0]["material"] = "void"
    for solve in elascat.solve, elascat.Client(daemon.url).solve:
        for value, pointer in [(-1, "/model/omega"), (np.nan, "/model/omega"), (object(), "/model/omega")]:
            job = disc_job()
            job["model"]["omega"] = value
            with raises(elascat.Refused) as caught:
                solve(job)
            assert (caught[0].pointer, caught[0].status) == (pointer, 422) and pointer in str(caught[0])
        with warnings.catch_warnings(record=True) as seen:
            warnings.simplefilter("always", elascat.SolverWarning)
            result = solve(in_a_hole)
        assert [str(each.message) for each in seen] == result.record["warnings"] != []
        assert (seen[0].category, seen[0].filename) == (elascat.SolverWarning, __file__)


@with_daemon()
def jobs_are_found_labelled_and_deleted(daemon):
    lab = elascat.Client(daemon.url)
    first, second, third = (lab.submit(disc_job(name=name, tags=tags)).wait() for name, tags in
                            [("Weld 1", ["a"]), ("weld 2", ["a", "b"]), ("rail", [])])
    assert [job["name"] for job in lab.find("WELD")] == ["weld 2", "Weld 1"]
    assert [job.id for job in lab.find(tag=["a", "b"])] == [second.id]
    assert len(lab.find(limit=2)) == 2 and lab.find(since=datetime.datetime.now() + datetime.timedelta(minutes=1)) == []
    first.label(expires=100)
    third.delete()
    assert [job.id for job in lab.find()] == [second.id] and len(lab.find(temporary=True)) == 2
    assert list(lab.job(second.id).result(arrays=["points_u"])) == ["points_u"]


def interrupted(code, job, is_ready):
    """Runs Python until `is_ready`, and presses Ctrl-C."""
    script = f"import elascat, json, signal, sys; signal.signal(2, signal.default_int_handler); job = json.loads(sys.argv[1]); {code}"
    with subprocess.Popen([sys.executable, "-B", "-c", script, json.dumps(job)], stderr=subprocess.PIPE) as python:
        found = until(lambda: is_ready(python.pid))
        python.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in python.communicate(timeout=60)[1]
    return found


@with_daemon()
def ctrl_c_cancels_the_job(daemon):
    (running,) = interrupted(f"elascat.Client('{daemon.url}').solve(job, progress=True)", ENDLESS,
                             lambda _: daemon.call("/v1/jobs?status=running")["jobs"])
    assert daemon.record(running["id"])["status"] == "cancelled"

    def busy_child(pid):
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        with contextlib.suppress(FileNotFoundError):
            return next((child for child in children if b"--events" in Path(f"/proc/{child}/cmdline").read_bytes()
                         and int(Path(f"/proc/{child}/stat").read_text().split()[13]) > 5), None)

    child = interrupted("elascat.solve(job)", ENDLESS, busy_child)
    assert not Path("/proc", child).exists()


@with_daemon()
def map_goes_on_from_where_it_was_interrupted(daemon):
    jobs = [disc_job(60 + i) for i in range(3)]
    interrupted(f"elascat.Client('{daemon.url}').map(job)", [*jobs[:2], ENDLESS],
                lambda _: [job["status"] for job in daemon.call("/v1/jobs")["jobs"]] == ["running", "succeeded", "succeeded"])
    lab = elascat.Client(daemon.url)
    assert [job["status"] for job in lab.find()] == ["cancelled", "succeeded", "succeeded"]
    results = lab.map(dict(reversed(job.items())) for job in [*jobs, jobs[0]])
    assert [len(result["nodes"]) for result in results] == [60, 61, 62, 60] and len(lab.find()) == 4
    interrupted(f"elascat.Client('{daemon.url}').map(job)", [ENDLESS], lambda _: lab.find(status="running"))
    assert len(lab.find(status="cancelled")) == 2


def a_restart_is_ridden_out(program):
    with tempfile.TemporaryDirectory() as folder, Daemon(program, Path(folder), "--port", str(free_ports(1)[0])) as daemon:
        lab = elascat.Client(daemon.url)
        job = lab.submit(disc_job(300, sweep={"path": "/model/omega", "values": np.linspace(1, 4, 8)}))
        daemon.kill()
        restart = threading.Timer(0.3, daemon.start)
        restart.start()
        assert job.result()["points_u"].shape == (8, 1, 2, 2)
        restart.join()
    with raises(elascat.Unreachable):
        elascat.Client(daemon.url, patience=0.1).find()


@contextlib.contextmanager
def faulty_proxy(daemon, faults):
    """Passes each request on, and has the next of `faults` spoil the reply. Gives its URL, and the requests."""
    listener, requests = socket.create_server(("127.0.0.1", 0)), []

    def serve():
        with contextlib.suppress(OSError):
            while True:
                with listener.accept()[0] as client, client.makefile("rb") as incoming:
                    head = b"".join(iter(incoming.readline, b"\r\n")).replace(b"keep-alive", b"close")
                    length = head.lower().partition(b"content-length:")[2].split()[:1]
                    requests.append(head)
                    with socket.create_connection(("127.0.0.1", int(daemon.url.rsplit(":", 1)[1]))) as server:
                        server.sendall(head + b"\r\n" + incoming.read(int(length[0]) if length else 0))
                        reply = b"".join(iter(lambda: server.recv(1 << 16), b""))
                    client.sendall(faults.pop(0)(reply) if faults else reply)

    thread = threading.Thread(target=serve)
    thread.start()
    try:
        yield f"http://127.0.0.1:{listener.getsockname()[1]}", requests
    finally:
        listener.shutdown(socket.SHUT_RDWR)
        thread.join()
        listener.close()


@with_daemon()
def lost_and_broken_replies_are_asked_for_again(daemon):
    busy = b"HTTP/1.1 429 Too Many Requests\r\nRetry-After: 1\r\nContent-Length: 0\r\nConnection: close\r\n\r\n"
    faults = [lambda reply: b"", lambda reply: reply[:-20], lambda reply: busy]
    with faulty_proxy(daemon, faults) as (url, requests):
        job = elascat.Client(url).submit(disc_job(incident=[{"type": "plane", "wave": "P", "angle_deg": range(600)}])).wait()
        assert daemon.call("/v1/jobs")["total"] == 1
        faults.append(lambda reply: reply[:2000000])
        result = job.result()
        assert any(b"Range: bytes=" in request for request in requests)
    whole = np.load(io.BytesIO(daemon.call(f"/v1/jobs/{job.id}/result?format=npz")))
    assert_array_equal(result["boundary_u"], whole["boundary_u"])


def a_token_is_sent(program):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "tokens").write_text("ann ann-0123456789abcdef\n")
        with Daemon(program, Path(folder), "--tokens", Path(folder, "tokens")) as daemon:
            assert elascat.Client(daemon.url, "ann-0123456789abcdef").submit(disc_job())["owner"] == "ann"
            with raises(elascat.Refused) as caught:
                elascat.Client(daemon.url).find()
            assert caught[0].status == 401


def the_bar_shows_the_phase(_):
    with contextlib.redirect_stderr(io.StringIO()) as shown:
        elascat.solve(disc_job(300, sweep={"path": "/model/omega", "values": np.linspace(1, 4, 30)}), progress=True, threads=1)
    assert "members" in shown.getvalue(), shown.getvalue()


warnings.simplefilter("ignore", elascat.SolverWarning)
run_cases([a_job_with_numpy_in_it_gives_the_same_here_and_there, a_saved_result_loads_whole,
           a_refusal_has_its_pointer_and_a_warning_is_pythons, jobs_are_found_labelled_and_deleted, ctrl_c_cancels_the_job,
           map_goes_on_from_where_it_was_interrupted, a_restart_is_ridden_out, lost_and_broken_replies_are_asked_for_again,
           a_token_is_sent, the_bar_shows_the_phase], sys.argv[1])
