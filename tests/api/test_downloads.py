"""Results over HTTP: ranges, conditions, names, HEAD, and clients that stall.  usage: PROGRAM"""

import http.client
import io
import re
import socket
import sys
import zipfile

from harness import disc_job, run_cases, with_daemon

SWEEP = {"path": "/model/omega", "values": [3, 4]}


def result_path(daemon, side=30, waves=2, **more):
    axis = {"start": -3, "stop": 3, "count": side}
    job = disc_job(incident=[{"type": "plane", "wave": "P", "angle_deg": list(range(waves))}],
                   outputs={"grid": {"x": axis, "y": axis}, "points": [[2, 0]]}, **more)
    return f"/v1/jobs/{daemon.finish(daemon.submit(job))['id']}/result"


def fetch(daemon, path, method=None, **headers):
    with daemon.open(path, None, method, {name.replace("_", "-"): text for name, text in headers.items()}) as reply:
        return reply.status, reply.headers, reply.read()


def ask(daemon, request_line, headers="Host: localhost\r\n"):
    """A connection with a small buffer, so that a reply which is not read soon stalls."""
    link = socket.socket()
    link.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 16384)
    link.settimeout(120)
    link.connect(("127.0.0.1", int(daemon.url.rsplit(":", 1)[1])))
    link.sendall(f"{request_line} HTTP/1.1\r\n{headers}Connection: close\r\n\r\n".encode())
    return link


def answer(link):
    with link, link.makefile("rb") as file:
        head, body = file.read().split(b"\r\n\r\n", 1)
    return int(head.split()[1]), body


@with_daemon()
def any_range_of_an_npz_is_that_part_of_the_whole(daemon):
    path = result_path(daemon, 120) + "?format=npz"
    _, headers, whole = fetch(daemon, path)
    size, etag = len(whole), headers["ETag"]
    assert int(headers["Content-Length"]) == size and zipfile.ZipFile(io.BytesIO(whole)).testzip() is None
    for text, start, end in [("100-199", 100, 200), ("500000-", 500000, size), ("-22", size - 22, size), ("0-0", 0, 1),
                             (f"{size - 1}-{10**30}", size - 1, size), (f"-{size + 9}", 0, size)]:
        status, headers, part = fetch(daemon, path, Range="bytes=" + text, If_Range=etag)
        assert (status, headers["Content-Range"], part) == (206, f"bytes {start}-{end - 1}/{size}", whole[start:end])
    for text in f"{size}-", "-0":
        status, headers, _ = fetch(daemon, path, Range="bytes=" + text)
        assert (status, headers["Content-Range"]) == (416, f"bytes */{size}")
    for ignored in [{"Range": "bytes=9-3"}, {"Range": "bytes=1-2,5-6"}, {"Range": "bytes="}, {"Range": "rows=1-2"},
                    {"Range": "bytes=1-2", "If_Range": '"other"'}]:
        assert fetch(daemon, path, **ignored)[::2] == (200, whole)
    daemon.stop()
    daemon.start()
    assert fetch(daemon, path, Range="bytes=7-", If_Range=etag)[::2] == (206, whole[7:])


@with_daemon()
def different_files_have_different_names_and_tags(daemon):
    path = result_path(daemon, name='../Weld "7"\r\nSet-Cookie: é', sweep=SWEEP) + "?format=csv&"
    seen = [fetch(daemon, path + query)[1] for query in
            ["arrays=points_u", "arrays=grid_u", "arrays=grid_u&member=0", "arrays=grid_u&member=1",
             "arrays=grid_u&member=1&wave=1"]]
    assert len({headers["ETag"] for headers in seen}) == len({headers["Content-Disposition"] for headers in seen}) == 5
    assert re.fullmatch(r'attachment; filename="Weld_7_Set_Cookie-[0-9a-f]{24}-member1-grid_u-wave1\.csv"',
                        seen[-1]["Content-Disposition"]), seen[-1]


@with_daemon()
def head_and_304_have_no_body(daemon):
    path = result_path(daemon)
    for target in [f"{path}?format={name}" for name in ("json", "npz", "mat", "png")] + [
            path.replace("result", "events"), path.replace("result", "request"), "/v1/status", "/"]:
        assert answer(ask(daemon, "HEAD " + target)) == (200, b""), target
        assert answer(ask(daemon, "GET " + target, "Host: localhost\r\nIf-None-Match: *\r\n")) == (304, b""), target
    assert fetch(daemon, path + "?format=npz", "HEAD")[1]["Content-Length"] == str(len(daemon.call(path + "?format=npz")))
    assert fetch(daemon, path + "?arrays=none", "HEAD")[0] == 422


@with_daemon()
def conditions_guard_reads_and_changes(daemon):
    path = result_path(daemon)
    job = path.removesuffix("/result")
    for target in path, path + "?format=npz", job, "/":
        etag = fetch(daemon, target)[1]["ETag"]
        for header, value, status in [("If_None_Match", f'"a", W/{etag}', 304), ("If_None_Match", '"a"', 200),
                                      ("If_Match", f'"a", {etag}', 200), ("If_Match", "*", 200),
                                      ("If_Match", "W/" + etag, 412), ("If_Match", '"a"', 412)]:
            assert fetch(daemon, target, **{header: value})[0] == status, (target, header, value)
    etag = fetch(daemon, job)[1]["ETag"]
    daemon.call(job, {"name": "first"}, "PATCH", {"If-Match": etag})
    daemon.call(job, {"name": "second"}, "PATCH", {"If-Match": etag}, expect=412)
    daemon.call(job, None, "DELETE", {"If-None-Match": "*"}, expect=412)
    assert daemon.call(job)["name"] == "first"
    daemon.call(job, None, "DELETE", {"If-Match": "*"}, expect=204)


@with_daemon()
def an_event_source_is_told_to_stop(daemon):
    path = result_path(daemon).replace("result", "events")
    (last_id,) = re.findall(r"^id: (.*)$", daemon.call(path).decode(), re.M)
    assert fetch(daemon, path, Last_Event_ID=last_id)[::2] == (204, b"")


@with_daemon()
def a_target_may_be_a_whole_url(daemon):
    assert answer(ask(daemon, f"GET {daemon.url}/v1/jobs?limit=1"))[0] == 200
    assert answer(ask(daemon, f"GET {daemon.url}"))[0] == 200
    assert answer(ask(daemon, "GET http://elsewhere.invalid/v1/jobs"))[0] == 403


@with_daemon("--memory", "64M")
def stalled_downloads_make_way_and_still_end_whole(daemon):
    """This budget has two writers, and each file is larger than the kernel's buffers."""
    path = result_path(daemon, 250, 3)
    for query in "?format=npz", "?format=csv&arrays=grid_u&wave=1":
        links = [ask(daemon, "GET " + path + query) for _ in range(5)]
        replies = [http.client.HTTPResponse(link) for link in links]
        starts = [reply.begin() or reply.read(100000) for reply in replies]
        whole = daemon.call(path + query)
        for link, start, reply in zip(links, starts, replies):
            with link, reply:
                assert start + reply.read() == whole


run_cases([any_range_of_an_npz_is_that_part_of_the_whole, different_files_have_different_names_and_tags,
           head_and_304_have_no_body, conditions_guard_reads_and_changes, an_event_source_is_told_to_stop,
           a_target_may_be_a_whole_url, stalled_downloads_make_way_and_still_end_whole], sys.argv[1])
