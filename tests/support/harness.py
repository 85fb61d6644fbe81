"""What the tests in Python share: TAP output, and a real daemon on loopback."""

import functools
import json
import socket
import subprocess
import sys
import tempfile
import time
import traceback
import urllib.error
import urllib.request
from pathlib import Path

TOP = Path(__file__).resolve().parents[2]


def run_cases(cases, *arguments):
    """Runs each function as one test case, and exits if any fails."""
    failures = 0
    print(f"1..{len(cases)}", flush=True)
    for number, case in enumerate(cases, 1):
        began, verdict = time.monotonic(), "ok"
        try:
            case(*arguments)
        except Exception:
            traceback.print_exc()
            verdict, failures = "not ok", failures + 1
        print(f"{verdict} {number} - {case.__name__} ({time.monotonic() - began:.1f} s)", flush=True)
    if failures:
        sys.exit(1)


def until(condition, seconds=60):
    """The condition's first true value."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {seconds} s in vain"
        time.sleep(0.05)
    return value


def free_ports(count):
    sockets = [socket.create_server(("127.0.0.1", 0)) for _ in range(count)]
    ports = [listener.getsockname()[1] for listener in sockets]
    for listener in sockets:
        listener.close()
    return ports


def disc_job(elements=64, **more):
    return {
        "model": {
            "omega": 4,
            "background": {"density": 1, "c_p": 3**0.5, "c_s": 1},
            "bodies": [{
                "shape": {"type": "circle", "radius": 1},
                "material": {"density": 2, "c_p": 3, "c_s": 1.5},
                "elements": elements,
            }],
        },
        "incident": [{"type": "plane", "wave": "P", "angle_deg": 20}],
        "outputs": {"points": [[1.8, 0.3], [0.2, -0.4]]},
        **more,
    }


class Client:
    def __init__(self, url, context=None, headers=None):
        self.url, self.headers = url, headers or {}
        self.opener = urllib.request.build_opener(
            urllib.request.ProxyHandler({}), urllib.request.HTTPSHandler(context=context))

    def open(self, path, body=None, method=None, headers=None):
        data = json.dumps(body).encode() if isinstance(body, dict) else body
        request = urllib.request.Request(
            self.url + path, data, {**self.headers, **(headers or {})}, method=method)
        try:
            return self.opener.open(request, timeout=150)
        except urllib.error.HTTPError as refusal:
            return refusal

    def call(self, path, body=None, method=None, headers=None, expect=200):
        with self.open(path, body, method, headers) as reply:
            content = reply.read()
            assert reply.status == expect, (path, reply.status, content)
            return json.loads(content) if "json" in reply.headers.get("Content-Type", "") else content

    def submit(self, job):
        return self.call("/v1/jobs", job, expect=201)["id"]

    def record(self, job_id):
        return self.call(f"/v1/jobs/{job_id}")

    def finish(self, job_id, status="succeeded"):
        record = self.call(f"/v1/jobs/{job_id}?wait=120")
        assert record["status"] == status, record
        return record


class Daemon(Client):
    def __init__(self, program, folder, *options):
        super().__init__("")
        self.command = [program, "serve", "--port", "0", "--data", folder / "data", *options]
        self.log = folder / "daemon.log"

    def start(self):
        with self.log.open("a") as log:
            self.process = subprocess.Popen(self.command, stdout=subprocess.PIPE, stderr=log, text=True)
        with self.process.stdout as output:
            self.url = output.readline().removeprefix("listening on ").strip()
        assert self.url, self.log.read_text()
        return self

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        self.process.terminate()
        try:
            assert self.process.wait(timeout=10) == 0, self.log.read_text()[-4000:]
        finally:
            self.kill()

    __enter__ = start

    def __exit__(self, failure, *_):
        if failure:
            self.kill()
            sys.stderr.write(self.log.read_text()[-4000:])
        else:
            self.stop()


def with_daemon(*options):
    """Turns a case that takes a running daemon into one that takes the program."""
    def decorate(case):
        @functools.wraps(case)
        def run(program):
            with tempfile.TemporaryDirectory() as folder, Daemon(program, Path(folder), *options) as daemon:
                case(daemon)
        return run
    return decorate
