"""Jobs on this machine, through the program `elascat`."""

import json
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from .encoding import JobSpec, encode
from .errors import ElascatError, JobFailed, error_of, warn
from .progress import job_bar
from .result import FilePath, Result, read_arrays


def _find_program() -> str:
    program = shutil.which(os.environ.get("ELASCAT_PROGRAM") or "elascat")
    if not program:
        raise ElascatError(
            "the program elascat was not found: put it on PATH, name it in the variable ELASCAT_PROGRAM, "
            "or use a daemon with elascat.Client"
        )
    return program


def _run(command: list[str], progress: bool | None) -> dict[str, Any]:
    """The record that the program ends with."""
    record: dict[str, Any] = {}
    remarks = []
    with job_bar(progress) as report, subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, encoding="utf-8", errors="replace"
    ) as process:
        try:
            for line in process.stderr or ():
                if line.startswith("{"):
                    record = json.loads(line)
                    report(record["progress"])
                else:
                    remarks.append(line.removeprefix("elascat: ").removeprefix("warning: ").strip())
        except BaseException:
            process.terminate()
            raise
    if record.get("error"):
        raise error_of(record["error"], JobFailed)
    if process.returncode != 0:
        raise JobFailed("\n".join([f"elascat ended with status {process.returncode}", *remarks]))
    warn(remarks + record["warnings"])
    return record


def export(
    job: JobSpec,
    path: FilePath,
    *,
    threads: int | None = None,
    progress: bool | None = None,
    **options: Any,
) -> dict[str, Any]:
    """Solves a job straight into a file, whose extension gives its format, and returns the record.

    `options` are those of `elascat solve`, such as `arrays`, `member`, `wave` and `component`.
    """
    chosen: dict[str, Any] = {"threads": threads, **options}
    flags = [
        f"--{name}={','.join(value) if isinstance(value, list | tuple) else value}"
        for name, value in chosen.items()
        if value is not None
    ]
    with tempfile.TemporaryDirectory(prefix="elascat-") as folder:
        request = Path(folder, "job.json")
        request.write_bytes(encode(job))
        command = [_find_program(), "solve", str(request), "--events", f"--output={os.fspath(path)}"]
        return _run(command + flags, progress)


def solve(
    job: JobSpec,
    *,
    threads: int | None = None,
    progress: bool | None = None,
    member: int | None = None,
) -> Result:
    """Runs a job on this machine. With `member`, only that one of a sweep."""
    with tempfile.TemporaryDirectory(prefix="elascat-") as folder:
        path = Path(folder, "result.npz")
        record = export(job, path, threads=threads, progress=progress, member=member)
        return Result(read_arrays(path), record)
