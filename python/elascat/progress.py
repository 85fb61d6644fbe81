"""A bar for one job's progress."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from tqdm.auto import tqdm

Report = Callable[[Mapping[str, Any]], None]


def make_bar(shown: bool | None, **options: Any) -> Any:
    """None shows it in a terminal or a notebook, once the work has taken half a second."""
    if shown is None:
        options |= {"disable": None, "delay": 0.5}
    else:
        options |= {"disable": not shown}
    return tqdm(leave=False, **options)


@contextmanager
def job_bar(shown: bool | None) -> Iterator[Report]:
    """Gives a function that takes a record's `progress`."""
    with make_bar(shown, total=100, bar_format="{l_bar}{bar}| {elapsed}", miniters=0) as bar:

        def report(progress: Mapping[str, Any]) -> None:
            bar.set_description(progress["phase"], refresh=False)
            bar.update(int(100 * progress["fraction"]) - bar.n)

        yield report
