"""Tags, searches and throwaway jobs.  usage: PROGRAM"""

import sys
import tempfile
from pathlib import Path
from urllib.parse import urlencode

from harness import Client, Daemon, disc_job, run_cases, until, with_daemon

ENDLESS = {"incident": [{"type": "plane", "wave": "P", "angle_deg": {"start": 0, "stop": 90, "count": 100000}}],
           "outputs": {"boundary": False, "far_field": {"angles_deg": [0]}}}


def run(daemon, elements=16, **more):
    return daemon.finish(daemon.submit(disc_job(elements, **more)))


def found(daemon, **filters):
    page = daemon.call("/v1/jobs?" + urlencode(filters, doseq=True))
    assert page["total"] == len(page["jobs"]), page
    return [record["name"] for record in reversed(page["jobs"])]


@with_daemon()
def names_are_searched_as_plain_text_in_any_case(daemon):
    names = ["Weld 100%", "weld_2", "Weld 1002", "O'Brien\\; DROP TABLE jobs", "ТРЕЩИНА Öl ΟΔΟΣ 🙂", ""]
    for name in names:
        run(daemon, name=name)
    for text, wanted in [("WELD", names[:3]), ("100%", names[:1]), ("d_", names[1:2]), ("'brien\\", names[3:4]),
                         ("трещина ö", names[4:5]), ("οδος 🙂", names[4:5]), ("", names), ("nowhere", []),
                         (b"\xff", [])]:
        assert found(daemon, q=text) == wanted, text


@with_daemon()
def filters_combine_and_the_total_counts_every_page(daemon):
    a = run(daemon, name="a", tags=["x", "y, z", "x"])
    b = run(daemon, 17, name="b", tags=["x"])
    c = run(daemon, name="c", tags=["X"])
    assert a["tags"] == ["x", "y, z"] and a["expires"] is None
    assert a["version"] == daemon.call("/v1/status")["version"]
    assert found(daemon, tag="x") == ["a", "b"]
    assert found(daemon, tag=["x", "y, z"]) == ["a"]
    assert found(daemon, tag=["x", "X"]) == found(daemon, tag=b"\xff") == []
    assert found(daemon, solver_id=a["solver_id"].upper()) == ["a", "c"]
    assert found(daemon, solver_id=a["solver_id"], tag="x", status="succeeded", owner="anonymous", q="A") == ["a"]
    assert found(daemon, status="failed", tag="x") == []
    assert found(daemon, since=b["created"]) == ["b", "c"]
    assert found(daemon, until=b["created"]) == ["a", "b"]
    assert found(daemon, since=a["created"][:10], until=c["created"][:10]) == ["a", "b", "c"]
    assert found(daemon, since=b["created"].replace("Z", "+00:30")) == ["a", "b", "c"]
    assert found(daemon, since=b["created"].replace("Z", "-00:30")) == []
    first = daemon.call("/v1/jobs?tag=x&limit=1")
    second = daemon.call("/v1/jobs?tag=x&limit=1&cursor=" + first["next"])
    assert [(page["total"], page["jobs"][0]["name"]) for page in (first, second)] == [(2, "b"), (2, "a")]
    assert second["next"] is None
    for query in ["since=yesterday", "until=2026-02-30", "since=2026-01-01T25:00Z", "temporary=maybe"]:
        assert query.split("=")[0] in daemon.call("/v1/jobs?" + query, expect=422)["detail"]


@with_daemon()
def bad_labels_are_refused_with_their_place(daemon):
    path = "/v1/jobs/" + run(daemon, name="kept")["id"]
    for labels, pointer in [({"tags": "x"}, "/tags"), ({"tags": ["a", 1]}, "/tags/1"), ({"tags": [""]}, "/tags/0"),
                            ({"tags": ["x" * 101]}, "/tags/0"), ({"tags": list(map(str, range(33)))}, "/tags"),
                            ({"expires": -1}, "/expires"), ({"expires": "soon"}, "/expires"), ({"name": 3}, "/name"),
                            ({"name": "new", "owner": "me"}, "/owner")]:
        assert daemon.call("/v1/jobs", disc_job(**labels), expect=422)["pointer"] == pointer
        assert daemon.call(path, labels, "PATCH", expect=422)["pointer"] == pointer
    assert daemon.call(path)["name"] == "kept"
    daemon.call("/v1/jobs/none", {}, "PATCH", expect=404)


@with_daemon()
def a_change_to_a_running_job_outlasts_its_end_and_a_kill(daemon):
    job_id = daemon.submit(disc_job(2000, name="old", tags=["a"], **ENDLESS))
    until(lambda: daemon.record(job_id)["status"] == "running")
    record = daemon.call(f"/v1/jobs/{job_id}", {"name": "new"}, "PATCH")
    assert (record["name"], record["tags"], record["version"]) == ("new", ["a"], None)
    daemon.call(f"/v1/jobs/{job_id}", {"tags": ["c", "b"]}, "PATCH")
    daemon.call(f"/v1/jobs/{job_id}/cancel", b"")
    daemon.kill()
    daemon.start()
    assert daemon.record(job_id)["tags"] == ["c", "b"]
    assert (found(daemon, q="NEW", tag="b"), found(daemon, q="old"), found(daemon, tag="a")) == (["new"], [], [])


def only_the_owner_or_an_admin_may_change_a_job(program):
    with tempfile.TemporaryDirectory() as folder:
        tokens = Path(folder, "tokens")
        tokens.write_text("ann ann-0123456789abcdef\nbob bob-0123456789abcdef\neve eve-0123456789abcdef admin\n")
        with Daemon(program, Path(folder), "--tokens", tokens) as daemon:
            ann, bob, eve = (Client(daemon.url, headers={"Authorization": f"Bearer {name}-0123456789abcdef"})
                             for name in ("ann", "bob", "eve"))
            path = "/v1/jobs/" + run(ann)["id"]
            for client, status in (ann, 200), (bob, 403), (eve, 200):
                client.call(path, {"tags": ["mine"]}, "PATCH", expect=status)


@with_daemon()
def a_throwaway_is_hidden_and_goes_unless_it_is_kept(daemon):
    running = daemon.submit(disc_job(2000, name="running", expires=0, **ENDLESS))
    kept = run(daemon, name="kept", expires=1000)
    later = run(daemon, name="later", expires=1000)
    assert kept["expires"] == 1000 and found(daemon) == found(daemon, q="e") == []
    assert found(daemon, temporary=1) == ["running", "kept", "later"]
    daemon.call("/v1/jobs/" + kept["id"], {"expires": None}, "PATCH")
    daemon.call("/v1/jobs/" + later["id"], {"expires": 0.1}, "PATCH")
    until(lambda: found(daemon, temporary=1) == ["running", "kept"])
    assert found(daemon) == ["kept"] and daemon.record(running)["status"] == "running"


@with_daemon()
def an_unknown_argument_is_named_in_a_header(daemon):
    job_id = run(daemon)["id"]
    for path, wanted in [("/v1/jobs?limit=1&tag=a&tag=b&q=", None), (f"/v1/jobs/{job_id}/result?format=npz", None),
                         ("/v1/jobs?tags=a&lim%0d%0ait", "tags, lim%0D%0Ait"),
                         (f"/v1/jobs/{job_id}/result?fromat=npz", "fromat"), ("/v1/status?" + "x" * 3000, "xxx")]:
        with daemon.open(path) as reply:
            warning = reply.headers["Elascat-Warning"]
            assert reply.status == 200 and (warning.endswith(wanted) if wanted else warning is None), (path, warning)


run_cases([names_are_searched_as_plain_text_in_any_case, filters_combine_and_the_total_counts_every_page,
           bad_labels_are_refused_with_their_place, a_change_to_a_running_job_outlasts_its_end_and_a_kill,
           only_the_owner_or_an_admin_may_change_a_job, a_throwaway_is_hidden_and_goes_unless_it_is_kept,
           an_unknown_argument_is_named_in_a_header], sys.argv[1])
