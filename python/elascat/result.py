"""A result's arrays, and their file."""

import json
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import axes

if TYPE_CHECKING:
    import xarray

    from .client import Job

FilePath = str | os.PathLike[str]


def read_arrays(file: FilePath | IO[bytes]) -> dict[str, NDArray[Any]]:
    with np.load(file, allow_pickle=False) as archive:
        return dict(archive)


def _take_json(arrays: dict[str, NDArray[Any]], name: str) -> Any:
    return json.loads(str(arrays.pop(name))) if name in arrays else None


class Result(Mapping[str, NDArray[Any]]):
    """Maps names to arrays.

    `record` tells how the job went, and `provenance` what made it, with the whole request. Each is
    empty if the file did not have it. `job` is the daemon's job, if the result came from one.
    """

    def __init__(
        self,
        arrays: Mapping[str, NDArray[Any]],
        record: Mapping[str, Any] | None = None,
        job: "Job | None" = None,
        table: axes.Table | None = None,
    ) -> None:
        self._arrays = dict(arrays)
        saved_record = _take_json(self._arrays, "record")
        self.provenance: dict[str, Any] = _take_json(self._arrays, "provenance") or {}
        self.record: dict[str, Any] = dict(record or saved_record or {})
        self.job = job
        self._table = table

    def __getitem__(self, name: str) -> NDArray[Any]:
        if name not in self._arrays:
            raise KeyError(f"the result has no {name}, only {', '.join(self._arrays)}")
        return self._arrays[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __len__(self) -> int:
        return len(self._arrays)

    def __repr__(self) -> str:
        shapes = (f"{name} {list(values.shape)}" for name, values in self.items())
        return f"<elascat.Result: {', '.join(shapes)}>"

    def __getstate__(self) -> dict[str, Any]:
        """A pickle leaves out the job, which holds the client's token."""
        return {**vars(self), "job": None}

    def axes(self, name: str) -> tuple[str, ...]:
        """The names of an array's axes."""
        return axes.names_of(self._table or axes.bundled(), self, name)

    def components(self, name: str) -> list[str]:
        """The names along an array's last axis, such as ux and uy; empty if it has none."""
        return axes.components_of(self._table or axes.bundled(), self, name)

    def to_xarray(self) -> "xarray.Dataset":
        """The arrays with named axes and coordinates."""
        dataset = axes.dataset_of(self._table or axes.bundled(), self)
        dataset.attrs["provenance"] = json.dumps(self.provenance)
        return dataset

    def save(self, path: FilePath, **options: Any) -> None:
        """Writes an npz that `load` reads back. A daemon's result also takes `Job.download`'s formats."""
        if Path(path).suffix.lower() != ".npz" or options:
            if self.job is None:
                raise ValueError("only a whole .npz can be saved here: for other files, use elascat.export")
            self.job.download(path, **options)
            return
        texts = {"record": self.record, "provenance": self.provenance}
        with open(path, "wb") as file:
            np.savez(file, **self._arrays, **{name: np.array(json.dumps(texts[name])) for name in texts})


def load(path: FilePath) -> Result:
    """Reads an npz from `Result.save`, the program, the daemon or the workbench."""
    return Result(read_arrays(path))
