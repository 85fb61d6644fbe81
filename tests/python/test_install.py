"""The package works from a wheel and from a git URL, with its source gone."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import TOP, disc_job, run_cases

OFFLINE = ["--no-build-isolation", "--no-deps", "--no-index"]
USE = "import elascat, json, sys; print(elascat.__file__, elascat.solve(json.loads(sys.argv[1])).axes('points_u'))"


def run(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def check(source_of):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copytree(TOP / "python", folder / "project/python")
        run(sys.executable, "-m", "pip", "-q", "install", *OFFLINE, "--target", folder / "site", source_of(folder))
        shutil.rmtree(folder / "project")
        said = run(sys.executable, "-c", USE, json.dumps(disc_job()), env=os.environ | {"PYTHONPATH": str(folder / "site")})
        assert said.startswith(name) and "('wave', 'point', 'component')" in said, said
        assert (folder / "site/elascat/py.typed").exists()


def from_a_wheel():
    def build(folder):
        run(sys.executable, "-m", "pip", "-q", "wheel", *OFFLINE, "--wheel-dir", folder, folder / "project/python")
        return next(folder.glob("elascat-*-py3-none-any.whl"))

    check(build)


def from_a_git_url():
    def commit(folder):
        for step in ["init", "-q"], ["add", "."], ["commit", "-q", "--no-verify", "-m", "Package"]:
            run("git", "-c", "user.name=test", "-c", "user.email=test@localhost", *step, cwd=folder / "project")
        return f"git+file://{folder}/project#subdirectory=python"

    check(commit)


run_cases([from_a_wheel, from_a_git_url])
