"""The real daemon against real slurmctld and slurmd.

usage: test_cluster.py ELASCAT [--slow]
"""

import contextlib
import io
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path
from unittest import mock

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "support"))
from harness import Daemon, disc_job, run_cases, until
from slurm import MAX_ARRAY_SIZE, NODE_MIB, Slurm

PROGRAM = str(Path(sys.argv[1]).resolve())

# Stands before the program on the node. It notes each start, and waits while its members are held.
GATE = """#!/bin/sh
members=$(echo "$*" | sed 's/.*--members \\([0-9-]*\\).*/\\1/')
echo "$members $$" >>"{folder}/starts"
while [ -e "{folder}/hold-$members" ]; do sleep 0.05; done
exec "{program}" "$@"
"""


class Lab(Daemon):
    """A daemon with a spool of its own. The spaces and quotes in its path must do no harm."""

    def __init__(self, slurm, *options, gated=False):
        self.folder = Path(tempfile.mkdtemp(dir=slurm.folder.parent))
        self.spool = self.folder / "the lab's spool"
        if gated:
            gate = self.folder / "gate"
            gate.write_text(GATE.format(folder=self.folder, program=PROGRAM))
            gate.chmod(0o755)
            (self.folder / "starts").touch()
            options += ("--slurm-program", gate)
        super().__init__(PROGRAM, self.folder, "--slurm-spool", self.spool, *options)

    def hold(self, member):
        (self.folder / f"hold-{member}-{member}").touch()

    def release(self, member):
        (self.folder / f"hold-{member}-{member}").unlink()

    def starts(self, member):
        """The process of each attempt at a member."""
        lines = (line.split() for line in (self.folder / "starts").read_text().splitlines())
        return [int(pid) for members, pid in lines if members == f"{member}-{member}"]

    def attempt(self, member, number):
        return until(lambda: self.starts(member)[number - 1:number], 100)[0]

    def arrays(self, job_id, query=""):
        return dict(np.load(io.BytesIO(self.call(f"/v1/jobs/{job_id}/result?format=npz{query}"))))

    def check_against_local(self, job_id, job, queries=("",)):
        local_id = self.submit({**job, "placement": "local"})
        remote, local = self.finish(job_id), self.finish(local_id)
        assert remote.keys() == local.keys() and remote["stats"].keys() == local["stats"].keys()
        assert remote["stats"]["dofs"] == local["stats"]["dofs"] and remote["warnings"] == local["warnings"]
        for query in queries:
            got, wanted = self.arrays(job_id, query), self.arrays(local_id, query)
            assert wanted and got.keys() == wanted.keys()
            origins = [json.loads(str(arrays.pop("provenance"))) for arrays in (got, wanted)]
            assert [origin["job"] for origin in origins] == [job_id, local_id]
            assert origins[0]["solver_id"] == origins[1]["solver_id"]
            for name, values in wanted.items():
                assert got[name].shape == values.shape, name
                assert np.linalg.norm(got[name] - values) <= 1e-11 * np.linalg.norm(values), name
        until(self.spool_is_empty)

    def spooled(self):
        return set(os.listdir(self.spool)) - {"elascat.lock"}

    def spool_is_empty(self):
        return not self.spooled()


def sweep(count, **more):
    values = {"start": 0.5, "stop": 3, "count": count}
    return disc_job(placement="cluster", sweep={"path": "/model/bodies/0/material/density", "values": values}, **more)


def a_sweep_gives_the_numbers_of_a_local_run(slurm):
    with Lab(slurm) as lab:
        job = sweep(19)
        job_id = lab.submit(job)
        lab.check_against_local(job_id, job, ["", "&member=0", "&member=18"])
        tasks = slurm.tasks(job_id)
        assert len(tasks) == 8 and len({task["array"] for task in tasks}) == 8 // MAX_ARRAY_SIZE, tasks


def a_pulse_gives_the_traces_of_a_local_run(slurm):
    job = disc_job(32, placement="cluster", pulse={
        "signal": {"type": "ricker", "frequency": 0.2, "delay": 8}, "time": {"start": 0, "stop": 20, "count": 40}})
    del job["model"]["omega"]
    with Lab(slurm) as lab:
        job_id = lab.submit(job)
        lab.check_against_local(job_id, job)
        assert np.abs(lab.arrays(job_id)["points_trace"]).max() > 0.1
        assert all(task["index"].isdigit() for task in slurm.tasks(job_id))


def slurm_gets_the_operators_settings_and_no_users_text(slurm):
    settings = "--slurm-partition", "waves", "--slurm-account", "physics", "--slurm-time", "1:30:00"
    with Lab(slurm, *settings, "--slurm-threads", "2") as lab:
        name = "$(touch marker) `touch marker`; --partition=general"
        solver_id = lab.finish(lab.submit(disc_job()))["solver_id"]
        job = {"name": name, "solver_id": solver_id, "placement": "cluster",
               "incident": [{"type": "plane", "wave": "SV", "angle_deg": [0, 45]}]}
        job_id = lab.submit(job)
        lab.check_against_local(job_id, job)
        [task] = slurm.tasks(job_id)
        assert [task[key] for key in ("partition", "account", "time", "cpus")] == ["waves", "physics", "1:30:00", "2"]
        assert "marker" not in slurm.run("scontrol", "show", "job", task["id"])
        assert lab.record(job_id)["name"] == name


def a_job_too_large_for_the_daemon_goes_by_itself(slurm):
    job = disc_job(800)
    job["model"]["solver"] = {"method": "dense"}
    with Lab(slurm, "--memory", "128M") as lab:
        mib = lab.call("/v1/estimate", job)["memory_bytes"] / 2**20
        assert mib > 128
        lab.call("/v1/jobs", {**job, "placement": "local"}, expect=422)
        job_id, small_id = lab.submit(job), lab.submit(disc_job())
        assert lab.finish(job_id)["stats"]["elements"] == 800
        lab.finish(small_id)
        [task] = slurm.tasks(job_id)
        assert mib <= int(task["memory"].removesuffix("M")) <= 1.3 * mib + 130, task
        assert not slurm.tasks(small_id)


def a_killed_task_is_tried_again(slurm):
    with Lab(slurm, gated=True) as lab:
        lab.hold(1)
        job_id = lab.submit(sweep(3))
        os.kill(lab.attempt(1, 1), signal.SIGKILL)
        lab.attempt(1, 2)
        lab.release(1)
        lab.check_against_local(job_id, sweep(3))
        assert [len(lab.starts(member)) for member in range(3)] == [1, 2, 1]


def a_task_killed_twice_fails_the_job_with_slurms_reason(slurm):
    with Lab(slurm, gated=True) as lab:
        lab.hold(0)
        lab.hold(1)
        job_id = lab.submit(sweep(2))
        os.kill(lab.attempt(1, 1), signal.SIGKILL)
        second = lab.attempt(1, 2)
        until(lambda: len(slurm.tasks(job_id, "RUNNING")) == 2)
        lab.kill()  # the count of attempts outlives the daemon
        os.kill(second, signal.SIGKILL)
        lab.start()
        detail = lab.finish(job_id, "failed")["error"]["detail"]
        assert "task 1 failed twice" in detail and "FAILED" in detail and "signal 9" in detail, detail
        until(lab.spool_is_empty)
        assert len(slurm.tasks(job_id, "CANCELLED")) == 1 and len(lab.starts(1)) == 2


def a_members_own_failure_is_not_tried_again(slurm):
    with Lab(slurm, gated=True) as lab:
        lab.hold(0)
        job = disc_job(placement="cluster")
        job_id = lab.submit(job)
        # The daemon refuses every fault that it can foresee, so this one comes behind its back.
        job["model"]["bodies"] *= 2
        (lab.spool / job_id / "job.json").write_text(json.dumps(job))
        lab.release(0)
        error, wanted = lab.finish(job_id, "failed")["error"], lab.call("/v1/estimate", job, expect=422)
        assert (error["detail"], error["pointer"]) == (wanted["detail"], wanted["pointer"]), error
        assert len(lab.starts(0)) == 1


def a_restarted_daemon_picks_its_tasks_up(slurm):
    with Lab(slurm, gated=True) as lab:
        lab.hold(2)
        lab.hold(3)
        job_id = lab.submit(sweep(4))
        until(lambda: lab.record(job_id)["progress"]["fraction"] == 0.5)
        assert lab.record(job_id)["status"] == "running"
        lab.kill()
        lab.release(2)
        until(lambda: len(slurm.tasks(job_id, "COMPLETED")) == 3)
        lab.start()
        until(lambda: lab.record(job_id)["progress"]["fraction"] == 0.75)
        lab.stop()
        lab.start()
        lab.release(3)
        lab.check_against_local(job_id, sweep(4))
        assert len(slurm.tasks(job_id)) == 4


def cancel_and_delete_reach_slurm(slurm):
    with Lab(slurm, gated=True) as lab:
        lab.hold(0)
        cancelled, deleted = (lab.submit(disc_job(placement="cluster")) for _ in range(2))
        lab.attempt(0, 2)
        lab.open(f"/v1/jobs/{cancelled}/cancel", b"").close()
        lab.finish(cancelled, "cancelled")
        lab.call(f"/v1/jobs/{deleted}", method="DELETE", expect=204)
        until(lab.spool_is_empty)
        assert [task["state"] for task in slurm.tasks(cancelled) + slurm.tasks(deleted)] == ["CANCELLED"] * 2


def slurms_refusal_fails_the_job(slurm):
    huge = disc_job(6000, placement="cluster")
    huge["model"]["solver"] = {"method": "dense"}
    with Lab(slurm) as lab:
        assert lab.call("/v1/estimate", huge)["memory_bytes"] > NODE_MIB * 2**20
        detail = lab.finish(lab.submit(huge), "failed")["error"]["detail"]
        assert "Memory specification can not be satisfied" in detail, detail
    with Lab(slurm, "--slurm-partition", "absent") as lab:
        detail = lab.finish(lab.submit(sweep(2)), "failed")["error"]["detail"]
        assert "invalid partition" in detail.lower(), detail


def a_program_that_the_nodes_lack_is_named(slurm):
    with Lab(slurm, "--slurm-program", "/absent/elascat") as lab:
        detail = lab.finish(lab.submit(disc_job(placement="cluster")), "failed")["error"]["detail"]
        assert "exit status 127" in detail and "/absent/elascat" in detail, detail


@contextlib.contextmanager
def command_behind(slurm, name, script):
    """Puts a script before one of Slurm's commands, for answers that this small cluster never gives."""
    folder, path = Path(tempfile.mkdtemp(dir=slurm.folder.parent)), os.environ["PATH"]
    (folder / name).write_text(f"#!/bin/sh\nreal={shutil.which(name)}\n{script}\n")
    (folder / name).chmod(0o755)
    os.environ["PATH"] = f"{folder}:{path}"
    try:
        yield
    finally:
        os.environ["PATH"] = path


def a_submission_whose_reply_is_lost_is_not_repeated(slurm):
    script = '"$real" "$@"; echo "sbatch: error: Socket timed out on send/recv operation" >&2; exit 1'
    with command_behind(slurm, "sbatch", script), Lab(slurm) as lab:
        job_id = lab.submit(sweep(2))
        lab.finish(job_id)
        assert len(slurm.tasks(job_id)) == 2


def a_limit_on_queued_jobs_only_delays(slurm):
    script = """case "$*" in *--array=0-[23]*) full=1 ;; *) full=$(squeue --noheader) ;; esac
if [ -n "$full" ]; then echo "sbatch: error: QOSMaxSubmitJobPerUserLimit" >&2; exit 1; fi
exec "$real" "$@" """
    with command_behind(slurm, "sbatch", script), Lab(slurm) as lab:
        job_id = lab.submit(sweep(4))
        lab.finish(job_id)
        assert len(slurm.tasks(job_id)) == 4


def passing_errors_only_delay(slurm):
    """The last is what sbatch says at MaxJobCount, before it sleeps for two minutes."""
    script = """echo >>"$0.calls"
case $(wc -l <"$0.calls") in
1) said="Rate limit exceeded, please retry" ;;
2) said="Unexpected missing socket error" ;;
3) said="Protocol authentication error" ;;
4) echo "sbatch: error: Slurm temporarily unable to accept job, sleeping and retrying" >&2; exec sleep 120 ;;
*) exec "$real" "$@" ;;
esac
echo "sbatch: error: Batch job submission failed: $said" >&2; exit 1"""
    with command_behind(slurm, "sbatch", script), Lab(slurm) as lab:
        job_id = lab.submit(disc_job(placement="cluster"))
        lab.finish(job_id)
        assert len(slurm.tasks(job_id)) == 1 and "sleeping and retrying" in lab.log.read_text()


def a_newer_slurms_exit_status_is_understood(slurm):
    with command_behind(slurm, "squeue", '"$real" "$@" | sed "s/|256 /|1:0 /"'), \
            Lab(slurm, "--slurm-program", "/bin/false") as lab:
        detail = lab.finish(lab.submit(disc_job(placement="cluster")), "failed")["error"]["detail"]
        assert "exit status 1" in detail, detail


def every_command_goes_to_the_chosen_cluster(slurm):
    """Slurm cannot choose among clusters without accounting, so the scripts take the choice away again."""
    script = '[ "$SLURM_CLUSTERS" = far ] || exit 0; unset SLURM_CLUSTERS SBATCH_CLUSTERS; exec "$real" "$@"'
    with contextlib.ExitStack() as stack:
        with mock.patch.dict(os.environ, SBATCH_CLUSTERS="far"), contextlib.ExitStack() as paths:
            for name in "sbatch", "squeue", "scancel":
                paths.enter_context(command_behind(slurm, name, script))
            lab = stack.enter_context(Lab(slurm, gated=True))
        lab.hold(0)
        job_id = lab.submit(disc_job(placement="cluster"))
        lab.attempt(0, 1)
        lab.call(f"/v1/jobs/{job_id}/cancel", b"")
        until(lab.spool_is_empty)
        assert [task["state"] for task in slurm.tasks(job_id)] == ["CANCELLED"]


def a_study_that_another_version_planned_starts_again(slurm):
    with Lab(slurm, gated=True) as lab:
        lab.hold(2)
        job_id = lab.submit(sweep(3))
        until(lambda: lab.record(job_id)["progress"]["fraction"] > 0.6)
        lab.kill()
        folder = lab.spool / job_id
        state = json.loads((folder / "tasks.json").read_text())
        (folder / "tasks.json").write_text(json.dumps({key: state[key] for key in ("memory_mib", "stages")}))
        shutil.copy(folder / "member-0.part", folder / "member-1.part")
        lab.start()
        lab.attempt(2, 2)
        lab.release(2)
        lab.check_against_local(job_id, sweep(3))
        assert len(lab.starts(1)) == 2 and slurm.tasks(job_id, "CANCELLED")


def a_part_of_another_member_is_not_believed(slurm):
    with Lab(slurm, gated=True) as lab:
        lab.hold(2)
        job_id = lab.submit(sweep(3))
        until(lambda: lab.record(job_id)["progress"]["fraction"] > 0.6)
        shutil.copy(lab.spool / job_id / "member-0.part", lab.spool / job_id / "member-1.part")
        lab.release(2)
        lab.check_against_local(job_id, sweep(3))


def a_job_that_the_database_lacks_is_cleared_away(slurm):
    with Lab(slurm, gated=True) as lab:
        lab.hold(0)
        job_id = lab.submit(disc_job(placement="cluster"))
        lab.attempt(0, 1)
        lab.kill()
        shutil.rmtree(lab.folder / "data")
        (lab.spool / "notes").mkdir()
        lab.start()
        until(lambda: lab.spooled() == {"notes"})
        assert slurm.tasks(job_id, "CANCELLED")


def a_spool_serves_one_daemon(slurm):
    with Lab(slurm) as lab:
        second = subprocess.run(
            [PROGRAM, "serve", "--port", "0", "--data", lab.folder / "other", "--slurm-spool", lab.spool],
            capture_output=True, text=True, timeout=20)
        assert second.returncode != 0 and "another daemon" in second.stderr, second


def a_task_that_slurm_forgets_is_tried_again(slurm):
    with Lab(slurm, gated=True) as lab:
        lab.hold(0)
        job = disc_job(placement="cluster")
        job_id = lab.submit(job)
        first = lab.attempt(0, 1)
        slurm.stop_server("slurmctld")
        until(lambda: "Slurm does not answer" in lab.log.read_text())
        assert lab.record(job_id)["status"] == "running"
        os.kill(first, signal.SIGKILL)
        slurm.start_controller("-c")  # with no memory of any job
        lab.release(0)
        lab.check_against_local(job_id, job)
        assert "it was lost" in lab.log.read_text()


def a_task_that_times_out_twice_fails_the_job(slurm):
    with Lab(slurm, "--slurm-time", "1", gated=True) as lab:
        lab.hold(0)
        job_id = lab.submit(disc_job(placement="cluster"))
        lab.attempt(0, 2)
        detail = lab.finish(job_id, "failed")["error"]["detail"]
        assert "TIMEOUT" in detail and "TimeLimit" in detail, detail


def a_task_that_completes_with_no_part_fails_the_job(slurm):
    with Lab(slurm, "--slurm-program", "/bin/true") as lab:
        job_id = lab.submit(disc_job(placement="cluster"))
        until(lambda: len(slurm.tasks(job_id)) == 2, 150)
        detail = lab.finish(job_id, "failed")["error"]["detail"]
        assert "COMPLETED" in detail and "no result" in detail, detail


# Each waits for about three minutes.
SLOW_CASES = [a_task_that_times_out_twice_fails_the_job, a_task_that_completes_with_no_part_fails_the_job]

CASES = [
    a_sweep_gives_the_numbers_of_a_local_run,
    a_pulse_gives_the_traces_of_a_local_run,
    slurm_gets_the_operators_settings_and_no_users_text,
    a_job_too_large_for_the_daemon_goes_by_itself,
    a_killed_task_is_tried_again,
    a_task_killed_twice_fails_the_job_with_slurms_reason,
    a_members_own_failure_is_not_tried_again,
    a_restarted_daemon_picks_its_tasks_up,
    cancel_and_delete_reach_slurm,
    slurms_refusal_fails_the_job,
    a_program_that_the_nodes_lack_is_named,
    a_submission_whose_reply_is_lost_is_not_repeated,
    a_limit_on_queued_jobs_only_delays,
    passing_errors_only_delay,
    a_newer_slurms_exit_status_is_understood,
    every_command_goes_to_the_chosen_cluster,
    a_study_that_another_version_planned_starts_again,
    a_part_of_another_member_is_not_believed,
    a_job_that_the_database_lacks_is_cleared_away,
    a_spool_serves_one_daemon,
    a_task_that_slurm_forgets_is_tried_again,
]

if __name__ == "__main__":
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    with tempfile.TemporaryDirectory(prefix="elascat-") as scratch, Slurm(Path(scratch) / "slurm") as cluster:
        run_cases(SLOW_CASES if sys.argv[2:] == ["--slow"] else CASES, cluster)
