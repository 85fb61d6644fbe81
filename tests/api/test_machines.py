"""The program on machines with many threads, or with a limit on address space.  usage: PROGRAM"""

import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import Daemon, disc_job, run_cases, with_daemon

SWEEP = disc_job(60, sweep={"path": "/model/omega", "values": {"start": 1, "stop": 4, "count": 140}})


def run(*command, job=None):
    return subprocess.run(command, input=json.dumps(job), capture_output=True, text=True, timeout=120)


def numbers(result):
    return [part for member in result["points_u"] for point in member[0] for value in point for part in value]


def more_threads_than_openblas_takes_give_the_same_numbers(program):
    few, many = (run(program, "solve", "-", "--threads", count, job=SWEEP) for count in ("2", "200"))
    assert "using 64 of 200 threads" in many.stderr, many.stderr
    assert math.dist(numbers(json.loads(few.stdout)), numbers(json.loads(many.stdout))) < 1e-9


@with_daemon("--threads", "200")
def the_daemon_admits_as_many(daemon):
    assert daemon.call("/v1/status")["threads"] == 64
    daemon.finish(daemon.submit(SWEEP))


def under_any_limit_it_solves_or_says_why(program):
    for kind in "as", "data":
        for mebibytes, status in (110, 1), (250, 1), (420, 0), (2000, 0):
            limited = ["prlimit", f"--{kind}={mebibytes << 20}", program]
            assert run(*limited, "--version").stdout.startswith("elascat ")
            done = run(*limited, "solve", "-", "--threads", "4", job=disc_job())
            assert done.returncode == status and ("points_u" in done.stdout or "ulimit" in done.stderr), done


def a_daemon_fits_its_threads_and_budget_to_the_limit(program):
    with tempfile.TemporaryDirectory() as folder:
        daemon = Daemon(program, Path(folder), "--threads", "8")
        daemon.command[:0] = ["prlimit", f"--as={1 << 30}"]
        with daemon:
            status = daemon.call("/v1/status")
            assert status["threads"] == 1 and status["memory"]["budget_bytes"] < 600 << 20, status
            for job_id in [daemon.submit(disc_job(500 + i)) for i in range(6)]:
                daemon.finish(job_id)
                assert daemon.call(f"/v1/jobs/{job_id}/result?format=mat").startswith(b"MATLAB")


def a_name_that_does_not_resolve_is_worth_a_restart(program):
    """Status 2 would tell systemd to give up. No resolver is asked about a name with an empty label."""
    with tempfile.TemporaryDirectory() as folder:
        done = run(program, "serve", "--host", "no..name", "--no-auth", "--data", folder)
        assert done.returncode == 1 and "no..name" in done.stderr, done


run_cases([more_threads_than_openblas_takes_give_the_same_numbers, the_daemon_admits_as_many,
           under_any_limit_it_solves_or_says_why, a_daemon_fits_its_threads_and_budget_to_the_limit,
           a_name_that_does_not_resolve_is_worth_a_restart], sys.argv[1])
