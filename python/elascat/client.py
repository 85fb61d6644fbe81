"""Jobs on a lab's daemon."""

import datetime
import functools
import hashlib
import itertools
import os
import tempfile
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from .axes import Table
from .encoding import JobSpec, encode
from .errors import ElascatError, JobFailed, Refused, error_of, warn
from .progress import job_bar, make_bar
from .result import FilePath, Result, read_arrays
from .transport import Transport

POLL_SECONDS = 0.5
CANCEL_SECONDS = 3.0  # of patience after Ctrl-C


class Job(Mapping[str, Any]):
    """A job on a daemon. It reads like its record, as that was when last seen."""

    def __init__(self, client: "Client", record: dict[str, Any]) -> None:
        self.client, self.record = client, record
        self.id: str = record["id"]
        self._path = f"/v1/jobs/{self.id}"

    def __getitem__(self, key: str) -> Any:
        return self.record[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self.record)

    def __len__(self) -> int:
        return len(self.record)

    def __repr__(self) -> str:
        return f"<elascat.Job {self.id} {self['name']!r}: {self['status']}>"

    @property
    def has_ended(self) -> bool:
        return self["status"] not in ("queued", "running")

    def refresh(self, wait: float = 0) -> "Job":
        """Fetches the record, once the job has ended or `wait` seconds have passed."""
        self.record = self.client.transport.call("GET", self._path, params={"wait": wait})
        return self

    def wait(self, progress: bool | None = None) -> "Job":
        """Returns when the job has ended, in whatever way. Ctrl-C cancels it."""
        try:
            with job_bar(progress) as report:
                while not self.has_ended:
                    report(self.refresh(POLL_SECONDS)["progress"])
        except KeyboardInterrupt:
            _abandon([self])
            raise
        return self

    def _require_success(self, progress: bool | None) -> None:
        if self.wait(progress)["status"] != "succeeded":
            raise error_of(self["error"] or {"status": 499, "detail": f"job {self.id} was cancelled"}, JobFailed)
        warn(self["warnings"])

    def result(
        self, *, progress: bool | None = None, arrays: Iterable[str] | None = None, member: int | None = None
    ) -> Result:
        """Waits for the job, and downloads its arrays: all, or those named, or one member's."""
        self._require_success(progress)
        with tempfile.TemporaryFile() as file:
            params = _result_query(format="npz", arrays=arrays, member=member)
            self.client.transport.download(self._path + "/result", params, file)
            file.seek(0)
            return Result(read_arrays(file), self.record, self, self.client.table)

    def download(self, path: FilePath, *, progress: bool | None = None, **options: Any) -> None:
        """Saves the result in the format that the extension, or `format`, names.

        The other options are the daemon's, such as `arrays`, `member`, `wave` and `component`.
        """
        self._require_success(progress)
        params = _result_query(**{"format": Path(path).suffix[1:] or "npz", **options})
        draft = Path(f"{os.fspath(path)}.{uuid.uuid4().hex[:8]}.tmp")
        try:
            with draft.open("xb") as file:
                self.client.transport.download(self._path + "/result", params, file)
            os.replace(draft, path)
        finally:
            draft.unlink(missing_ok=True)

    def request(self, member: int | None = None) -> dict[str, Any]:
        """The job as it was sent, or one member of it as a job of its own."""
        return dict(self.client.transport.call("GET", self._path + "/request", params={"member": member}))

    def label(self, **labels: Any) -> "Job":
        """Changes `name`, `tags` or `expires`."""
        self.record = self.client.transport.call("PATCH", self._path, data=encode(labels))
        return self

    def cancel(self) -> "Job":
        self.record = self.client.transport.call("POST", self._path + "/cancel")
        return self

    def delete(self) -> None:
        try:
            self.client.transport.call("DELETE", self._path)
        except Refused as refusal:
            if refusal.status != 404:  # as when the reply to a first try was lost
                raise


def _result_query(arrays: Iterable[str] | None = None, **options: Any) -> dict[str, Any]:
    return {"arrays": arrays if arrays is None or isinstance(arrays, str) else ",".join(arrays), **options}


def _abandon(jobs: Iterable[Job]) -> None:
    """The last first, so that none starts in the place of one that is cancelled."""
    with suppress(ElascatError):
        for job in reversed([job for job in jobs if not job.has_ended]):
            with suppress(Refused):
                job.record = job.client.transport.call("POST", f"/v1/jobs/{job.id}/cancel", CANCEL_SECONDS)


def _time_text(time: str | datetime.date | None) -> str | None:
    """A datetime with no zone is local time, as everywhere in Python."""
    if isinstance(time, datetime.datetime):
        time = time.astimezone(datetime.timezone.utc)
    return time.isoformat() if isinstance(time, datetime.date) else time


class Client:
    """A daemon. Calls are repeated for `patience` seconds while it is busy or restarting."""

    def __init__(self, url: str, token: str | None = None, *, patience: float = 300) -> None:
        self.transport = Transport(url, token, patience)

    def __enter__(self) -> "Client":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.transport.session.close()

    @functools.cached_property
    def table(self) -> Table | None:
        """The daemon's table of arrays; None for one too old to give it."""
        with suppress(Refused):
            return dict(self.transport.call("GET", "/v1/arrays"))
        return None

    def _post(self, body: bytes, key: str) -> Job:
        options: dict[str, Any] = {"data": body, "headers": {"Idempotency-Key": key}}
        try:
            return Job(self, self.transport.call("POST", "/v1/jobs", **options))
        except KeyboardInterrupt:
            # The daemon may have taken it already, and only asking again tells its id.
            with suppress(ElascatError):
                _abandon([Job(self, self.transport.call("POST", "/v1/jobs", 0, **options))])
            raise

    def submit(self, job: JobSpec, *, key: str | None = None) -> Job:
        """Queues a job. The same job with the same `key` is queued only once."""
        return self._post(encode(job), key or str(uuid.uuid4()))

    def solve(self, job: JobSpec, *, progress: bool | None = None) -> Result:
        """Runs a job, and gives its result."""
        return self.submit(job).result(progress=progress)

    def _find_or_submit(self, body: bytes, version: str) -> Job:
        """The key comes from the job itself, and counts on past tries that were cancelled or broke."""
        digest = hashlib.sha256(body).hexdigest()
        for attempt in itertools.count():
            job = self._post(body, f"map {version} {digest} {attempt}")
            is_spent = job["status"] == "cancelled" or (job["error"] and job["error"]["status"] >= 499)
            if not is_spent:
                break
        return job

    def map(self, jobs: Iterable[JobSpec], *, progress: bool | None = None) -> list[Result]:
        """Runs the jobs side by side, and gives their results in order.

        Jobs that an earlier `map` left on the daemon are not run again, so after an interruption
        just repeat the call.
        """
        bodies = [encode(job) for job in jobs]
        version = self.transport.call("GET", "/v1/status")["version"]
        submitted: list[Job] = []
        try:
            with make_bar(progress, total=len(bodies), unit="job") as bar:
                for body in bodies:
                    submitted.append(self._find_or_submit(body, version))
                results = []
                for job in submitted:
                    while not job.has_ended:
                        job.refresh(30)
                    results.append(job.result(progress=False))
                    bar.update()
                return results
        except KeyboardInterrupt:
            _abandon(submitted)
            raise

    def estimate(self, job: JobSpec) -> dict[str, Any]:
        """Checks a job, and forecasts its size and time, without running it."""
        return dict(self.transport.call("POST", "/v1/estimate", data=encode(job)))

    def job(self, job_id: str) -> Job:
        return Job(self, self.transport.call("GET", f"/v1/jobs/{job_id}"))

    def find(
        self,
        q: str | None = None,
        *,
        tag: str | Iterable[str] | None = None,
        status: str | None = None,
        owner: str | None = None,
        solver_id: str | None = None,
        since: str | datetime.date | None = None,
        until: str | datetime.date | None = None,
        temporary: bool = False,
        limit: int | None = None,
    ) -> list[Job]:
        """The jobs that pass every filter, newest first. `q` is part of the name, in any case."""
        params = {
            "q": q,
            "tag": tag if tag is None or isinstance(tag, str) else list(tag),
            "status": status,
            "owner": owner,
            "solver_id": solver_id,
            "since": _time_text(since),
            "until": _time_text(until),
            "temporary": 1 if temporary else None,
            "limit": limit or 1000,
        }
        found: list[Job] = []
        while limit is None or len(found) < limit:
            page = self.transport.call("GET", "/v1/jobs", params=params)
            found += (Job(self, record) for record in page["jobs"])
            params["cursor"] = page["next"]
            if page["next"] is None:
                break
        return found[:limit]
