"""Memory under loads that each once broke the budget, or its fairness.  usage: PROGRAM"""

import re
import socket
import sys
from contextlib import ExitStack
from pathlib import Path

from harness import disc_job, run_cases, until, with_daemon

BUDGET_KIB = 128 << 10


def peak_kib(daemon):
    return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{daemon.process.pid}/status").read_text())[1])


def many_waves(count):
    return [{"type": "plane", "wave": "P", "angle_deg": {"start": 0, "stop": 90, "count": count}}]


@with_daemon("--memory", "128M", "--threads", "2")
def a_small_job_passes_one_that_waits_for_memory(daemon):
    large = [daemon.submit(disc_job(4600 + i, incident=many_waves(100000), outputs={"boundary": False, "points": [[2, 0]]}))
             for i in range(2)]
    until(lambda: any(daemon.record(each)["progress"]["phase"] == "waiting for memory" for each in large))
    daemon.finish(daemon.submit(disc_job()))
    assert [daemon.record(each)["status"] for each in large] == ["running"] * 2


@with_daemon("--memory", "128M", "--threads", "2", "--workers", "16")
def sixteen_long_pulses_stay_within_it(daemon):
    job = disc_job(16, outputs={"points": [[2 + i, 0] for i in range(3)]}, pulse={
        "signal": {"type": "ricker", "frequency": 0.1, "delay": 16}, "time": {"start": 0, "stop": 40, "count": 100000}})
    del job["model"]["omega"]
    for job_id in [daemon.submit(job) for _ in range(16)]:
        daemon.finish(job_id)
    assert peak_kib(daemon) < 1.1 * BUDGET_KIB


@with_daemon("--memory", "128M", "--threads", "2")
def stalled_downloads_stay_within_it(daemon):
    axis = {"start": -3, "stop": 3, "count": 200}
    job = disc_job(incident=many_waves(3), outputs={"grid": {"x": axis, "y": axis}, "stress": True})
    path = f"/v1/jobs/{daemon.finish(daemon.submit(job))['id']}/result?format="
    for elements in range(4000, 4005):
        daemon.finish(daemon.submit(disc_job(elements)))
    with ExitStack() as stack:
        links = [stack.enter_context(socket.socket()) for _ in range(200)]
        for index, link in enumerate(links):
            link.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
            link.connect(("127.0.0.1", int(daemon.url.rsplit(":", 1)[1])))
            link.sendall(f"GET {path}{('csv', 'npz', 'json', 'vtu')[index % 4]} HTTP/1.0\r\n\r\n".encode())
        assert all(link.recv(12).endswith(b" 200") for link in links)
        assert len(daemon.call(path + "npz")) > 9000000
        assert peak_kib(daemon) < 1.1 * BUDGET_KIB


run_cases([a_small_job_passes_one_that_waits_for_memory, sixteen_long_pulses_stay_within_it,
           stalled_downloads_stay_within_it], sys.argv[1])
