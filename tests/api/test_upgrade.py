"""Databases that earlier versions wrote.  usage: PROGRAM"""

import math
import sqlite3
import sys
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

from harness import Daemon, run_cases


@contextmanager
def daemon_on(program, dump):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "data").mkdir()
        with closing(sqlite3.connect(Path(folder, "data/elascat.db"))) as database:
            database.executescript(Path(__file__).with_name(dump).read_text())
        with Daemon(program, Path(folder)) as daemon:
            yield daemon


def jobs_of_schema_1_can_be_found_and_tagged(program):
    with daemon_on(program, "version-1.sql") as daemon:
        (record,) = daemon.call("/v1/jobs?q=FIRS")["jobs"]
        assert (record["tags"], record["expires"], record["version"]) == ([], None, "0.1.0")
        daemon.call("/v1/jobs/" + record["id"], {"tags": ["old"]}, "PATCH")
        assert [job["name"] for job in daemon.call("/v1/jobs?tag=old")["jobs"]] == ["first"]
        assert daemon.call("/v1/jobs")["total"] == 4


def a_pulse_in_flight_uses_none_of_its_old_members(program):
    with daemon_on(program, "version-1-pulse.sql") as daemon:
        (old,) = daemon.call("/v1/jobs")["jobs"]
        request = daemon.call(f"/v1/jobs/{old['id']}/request")
        members = daemon.call("/v1/estimate", request)["members"]
        assert daemon.finish(old["id"])["stats"]["factorizations"] == members
        new = daemon.finish(daemon.submit(request))
        assert new["solver_id"] == old["solver_id"] and new["stats"]["factorizations"] == 0
        resumed, fresh = (daemon.call(f"/v1/jobs/{job['id']}/result")["points_trace"][0][0] for job in (old, new))
        assert max(map(math.dist, resumed, fresh)) < 1e-10 and max(math.hypot(*u) for u in fresh) > 0.5


run_cases([jobs_of_schema_1_can_be_found_and_tagged, a_pulse_in_flight_uses_none_of_its_old_members], sys.argv[1])
