"""Each tutorial's script passes its own check, and its page quotes its code and its output.  usage: PROGRAM"""

import contextlib
import io
import os
import re
import runpy
import tempfile
import warnings
from pathlib import Path

import elascat
from harness import TOP, run_cases

NUMBER = re.compile(r"-?\d+\.?\d*")


def agree(printed, quoted):
    """The same words, and the same numbers but for one in the last place."""
    return NUMBER.sub("", printed) == NUMBER.sub("", quoted) and all(
        abs(float(first) - float(second)) < 1.5 * 10 ** -len(second.partition(".")[2])
        for first, second in zip(NUMBER.findall(printed), NUMBER.findall(quoted), strict=True))


def case_of(script):
    def case():
        page = script.with_suffix(".md").read_text()
        excerpts = re.findall(r"```python\n(.+?)```", page, re.DOTALL)
        assert excerpts and not [each for each in excerpts if each not in script.read_text()]
        with tempfile.TemporaryDirectory() as folder, contextlib.redirect_stdout(io.StringIO()) as printed:
            os.chdir(folder)
            runpy.run_path(str(script))
            assert Path(f"{script.stem}.png").exists() and script.with_suffix(".png").exists()
        quoted = "".join(re.findall(r"```text\n(.*?)```", page, re.DOTALL))
        assert agree(printed.getvalue(), quoted), printed.getvalue()

    case.__name__ = script.stem
    return case


warnings.simplefilter("error", elascat.SolverWarning)
run_cases([case_of(script) for script in sorted((TOP / "docs/tutorials").glob("*.py"))])
