"""A daemon whose disk another program fills, and goes on filling.  usage: PROGRAM

The disk is a small tmpfs, in a mount namespace of this test's own."""

import os
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

from harness import Daemon, disc_job, run_cases, until


def bulky_job(waves):
    """64 kB of results for each wave."""
    return disc_job(1000, incident=[{"type": "plane", "wave": "P", "angle_deg": {"start": 0, "stop": 90, "count": waves}}])


@contextmanager
def daemon_on_a_small_disk(program):
    with tempfile.TemporaryDirectory() as folder:
        disk = Path(folder, "data")
        disk.mkdir()
        subprocess.run(["mount", "-t", "tmpfs", "-o", "size=60m", "none", disk], check=True)
        try:
            with Daemon(program, Path(folder)) as daemon:
                yield daemon, disk
        finally:
            subprocess.run(["umount", disk], check=True)


def fill(disk):
    with open(disk / "filler", "ab", buffering=0) as filler, suppress(OSError):
        while True:
            filler.write(bytes(1 << 16))


@contextmanager
def kept_full(disk):
    """Takes every block that comes free."""
    done = threading.Event()

    def keep_filling():
        while not done.wait(0.0005):
            fill(disk)

    fill(disk)
    thread = threading.Thread(target=keep_filling)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()


def database_bytes(disk):
    return (disk / "elascat.db").stat().st_size


def jobs_can_be_read_and_deleted_whenever_the_disk_fills(program):
    for delay in 0, 0.05, 0.2:
        with daemon_on_a_small_disk(program) as (daemon, disk):
            ids = [daemon.finish(daemon.submit(bulky_job(30 + i)))["id"] for i in range(4)]
            kept = daemon.call(f"/v1/jobs/{ids[3]}/result?format=npz")
            large = daemon.submit(bulky_job(5000))
            time.sleep(delay)
            with kept_full(disk):
                assert "full" in daemon.finish(large, "failed")["error"]["detail"]
                assert [record["id"] for record in daemon.call("/v1/jobs?status=failed")["jobs"]] == [large]
                for job_id in large, *ids[:3]:
                    daemon.call("/v1/jobs/" + job_id, method="DELETE", expect=204)
                until(lambda: database_bytes(disk) < len(kept) + 500000)
                assert daemon.call(f"/v1/jobs/{ids[3]}/result?format=npz") == kept
            os.remove(disk / "filler")
            daemon.finish(daemon.submit(bulky_job(30)))


def a_daemon_starts_on_a_full_disk_however_it_ended(program):
    with daemon_on_a_small_disk(program) as (daemon, disk):
        for end, is_full_before in (daemon.kill, False), (daemon.kill, True), (daemon.stop, False), (daemon.stop, True):
            job_id = daemon.finish(daemon.submit(bulky_job(60)))["id"]
            large = daemon.submit(bulky_job(5000))
            until(lambda: daemon.record(large)["status"] != "queued")
            if is_full_before:
                fill(disk)
            end()
            fill(disk)
            daemon.start()
            daemon.finish(large, "failed")
            assert len(daemon.call(f"/v1/jobs/{job_id}/result?format=npz")) > 60 * 64000
            fill(disk)
            daemon.call(f"/v1/jobs/{job_id}/result?format=mat", expect=507)
            daemon.call("/v1/jobs/" + job_id, method="DELETE", expect=204)
            until(lambda: database_bytes(disk) < 600000)
            os.remove(disk / "filler")


def a_sweep_of_many_members_can_be_deleted(program):
    """Disowning them all in one write would take more than the reserve."""
    sweep = {"path": "/incident/0/angle_deg", "values": {"start": 0, "stop": 90, "count": 6000}}
    with daemon_on_a_small_disk(program) as (daemon, disk):
        job_id = daemon.finish(daemon.submit(disc_job(8, sweep=sweep, outputs={})))["id"]
        daemon.stop()
        daemon.start()
        with kept_full(disk):
            daemon.call("/v1/jobs/" + job_id, method="DELETE", expect=204)
            until(lambda: database_bytes(disk) < 600000)


NAMESPACE = ["unshare", "--mount"] + ([] if os.geteuid() == 0 else ["--map-root-user"])
if sys.argv[2:] == ["inside"]:
    run_cases([jobs_can_be_read_and_deleted_whenever_the_disk_fills, a_daemon_starts_on_a_full_disk_however_it_ended,
               a_sweep_of_many_members_can_be_deleted], sys.argv[1])
elif subprocess.run([*NAMESPACE, "mount", "-t", "tmpfs", "none", tempfile.gettempdir()], capture_output=True).returncode:
    print("1..0 # SKIP this test needs the right to mount")
else:
    os.execvp("unshare", [*NAMESPACE, sys.executable, "-B", *sys.argv, "inside"])
