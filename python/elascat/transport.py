"""HTTP that outlasts a busy or restarting daemon. Every call made here is safe to repeat."""

import time
from collections.abc import Callable
from typing import IO, Any, TypeVar

import requests

from .errors import ElascatError, Unreachable, error_of, warn

T = TypeVar("T")

LONGEST_PAUSE_SECONDS = 5.0
FIRST_CONTACT_SECONDS = 15.0  # so that a mistyped address does not take minutes to show
TIMEOUTS = (10, 900)  # to connect; and for a reply, which may wait for a large file to be made
PASSING_FAULTS = (requests.ConnectionError, requests.Timeout, requests.exceptions.ChunkedEncodingError)


class _Busy(Exception):
    def __init__(self, reply: requests.Response) -> None:
        super().__init__(_problem_of(reply).get("detail"))
        after = reply.headers.get("Retry-After", "")
        self.seconds = float(after) if after.isdigit() else None
        self.is_queue_full = reply.status_code == 429


def _problem_of(reply: requests.Response) -> dict[str, Any]:
    if "problem+json" in reply.headers.get("Content-Type", ""):
        return dict(reply.json())
    return {"status": reply.status_code, "detail": f"{reply.url} answered {reply.status_code} {reply.reason}"}


class Transport:
    def __init__(self, url: str, token: str | None, patience: float) -> None:
        self.url, self.patience = url.rstrip("/"), patience
        self.session = requests.Session()
        self._token = token
        self._has_answered = False
        if token:
            self.session.auth = self._authorize  # a plain header would give way to ~/.netrc

    def _authorize(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        request.headers["Authorization"] = f"Bearer {self._token}"
        return request

    def _send(self, method: str, path: str, **options: Any) -> requests.Response:
        reply = self.session.request(method, self.url + path, timeout=TIMEOUTS, **options)
        self._has_answered = True
        if reply.status_code in (429, 502, 503, 504):
            raise _Busy(reply)
        if not reply.ok:
            raise error_of(_problem_of(reply), ElascatError)
        if "Elascat-Warning" in reply.headers:
            warn([reply.headers["Elascat-Warning"]])
        return reply

    def _persist(self, attempt: Callable[[], T], patience: float | None = None) -> T:
        """A full queue empties in the end, so that is waited out however long it takes."""
        since, pause = None, 0.05
        while True:
            try:
                return attempt()
            except requests.exceptions.SSLError as fault:
                raise Unreachable(f"{self.url}: {fault}") from None
            except (_Busy, *PASSING_FAULTS) as fault:
                limit = self.patience if patience is None else patience
                limit = limit if self._has_answered else min(limit, FIRST_CONTACT_SECONDS)
                if since is None or (isinstance(fault, _Busy) and fault.is_queue_full):
                    since = time.monotonic()
                if time.monotonic() - since >= limit:
                    raise Unreachable(f"{self.url} did not serve for {limit:g} s: {fault}") from None
                time.sleep(fault.seconds if isinstance(fault, _Busy) and fault.seconds else pause)
                pause = min(2 * pause, LONGEST_PAUSE_SECONDS)

    def call(self, method: str, path: str, patience: float | None = None, **options: Any) -> Any:
        """The reply's JSON, or None if it has no body."""

        def attempt() -> Any:
            reply = self._send(method, path, **options)
            _check_length(reply, len(reply.content))
            return reply.json() if reply.content else None

        return self._persist(attempt, patience)

    def download(self, path: str, params: dict[str, Any], file: IO[bytes]) -> None:
        """Goes on from where it broke off, if the format allows that."""
        etag = ""

        def attempt() -> None:
            nonlocal etag
            resume = {"Range": f"bytes={file.tell()}-", "If-Range": etag} if etag else {}
            with self._send("GET", path, params=params, headers=resume, stream=True) as reply:
                if reply.status_code != 206:
                    file.seek(0)
                    file.truncate()
                etag, start = reply.headers.get("ETag", ""), file.tell()
                for block in reply.iter_content(1 << 20):
                    file.write(block)
                _check_length(reply, file.tell() - start)

        self._persist(attempt)


def _check_length(reply: requests.Response, received: int) -> None:
    """Before version 2, urllib3 takes a body that ends early for a whole one."""
    if "Content-Encoding" not in reply.headers and received < int(reply.headers.get("Content-Length", 0)):
        raise requests.ConnectionError("the reply was cut short")
