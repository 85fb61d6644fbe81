"""Every file says what made it, and a sweep's member is a job of its own.  usage: PROGRAM"""

import hashlib
import io
import json
import re
import sys
from xml.etree import ElementTree

import numpy as np
import scipy.io
from harness import disc_job, run_cases, with_daemon
from PIL import Image

GRID = {"grid": {"x": [-2, 0.1, 2], "y": [-2, 2]}}
NAME = 'a --> b <&"\\ 🙂'


def told(daemon, job_id, form, query=""):
    content = daemon.call(f"/v1/jobs/{job_id}/result?format={form}{query}")
    if form == "json":
        return content["provenance"]
    file = io.BytesIO(content)
    if form == "vtu":
        ElementTree.parse(file)
        return json.loads(re.search(b"<!-- provenance: (.*) -->", content)[1])
    return json.loads({"npz": lambda: str(np.load(file)["provenance"]),
                       "mat": lambda: scipy.io.loadmat(file)["provenance"][0],
                       "png": lambda: Image.open(file).text["provenance"],
                       "gif": lambda: Image.open(file).info["comment"]}[form]())


@with_daemon()
def every_format_tells_the_same_story(daemon):
    first = daemon.finish(daemon.submit(disc_job(24)))
    asked = {"name": NAME, "incident": [{"type": "plane", "wave": "SV", "angle_deg": 0.1}], "outputs": GRID}
    record = daemon.finish(daemon.submit(dict(asked, solver_id=first["solver_id"])))
    wanted = {"version": record["version"], "job": record["id"], "solver_id": first["solver_id"],
              "warnings": record["warnings"], "request": dict(asked, model=disc_job(24)["model"])}
    for form in ("json", "npz", "mat", "vtu", "png", "gif"):
        assert told(daemon, record["id"], form) == wanted, form
    assert told(daemon, record["id"], "npz", "&arrays=grid_x") == wanted
    assert daemon.call(f"/v1/jobs/{record['id']}/result")["omega"] == 4
    assert b"provenance" not in daemon.call(f"/v1/jobs/{record['id']}/result?format=csv")


@with_daemon()
def a_long_request_is_quoted_and_a_huge_one_hashed(daemon):
    job = disc_job(16, outputs={"points": [[3 + i / 7, 0.1] for i in range(3000)]})
    assert told(daemon, daemon.finish(daemon.submit(job))["id"], "npz")["request"] == job
    text = json.dumps(job).encode() + b" " * 2**20
    wanted = {"sha256": hashlib.sha256(text).hexdigest()}
    assert told(daemon, daemon.finish(daemon.submit(text))["id"], "npz")["request"] == wanted


@with_daemon()
def a_member_of_two_sweeps_runs_alone(daemon):
    solver_id = daemon.finish(daemon.submit(disc_job(24)))["solver_id"]
    job = disc_job(solver_id=solver_id, sweep=[{"path": "/model/frequency", "values": [0.1, 0.2]},
                                               {"path": "/incident/0/amplitude", "values": [1, 2, 3]}])
    del job["model"]
    job_id = daemon.finish(daemon.submit(job))["id"]
    whole = daemon.call(f"/v1/jobs/{job_id}/result")
    assert whole["sweep_shape"] == [2, 3] and whole["sweep_values"][4] == [0.2, 2]
    member = daemon.call(f"/v1/jobs/{job_id}/request?member=4")
    assert "sweep" not in member and member["model"]["frequency"] == 0.2
    alone = daemon.call(f"/v1/jobs/{daemon.finish(daemon.submit(member))['id']}/result")
    assert np.allclose(alone["points_u"], whole["points_u"][4], rtol=1e-9)
    assert told(daemon, job_id, "json", "&member=4")["member"] == 4
    assert "0 to 5" in daemon.call(f"/v1/jobs/{job_id}/request?member=6", expect=422)["detail"]
    table = {array["name"]: array for array in daemon.call("/v1/arrays")["arrays"]}
    assert table["points_u"]["axes"] == ["wave", "point", "component"] and set(whole) - set(table) == {"provenance"}


run_cases([every_format_tells_the_same_story, a_long_request_is_quoted_and_a_huge_one_hashed,
           a_member_of_two_sweeps_runs_alone], sys.argv[1])
