"""What `meson install` gives, in a scratch folder, and deploy/run.

usage: test_installed.py BUILD_FOLDER PREFIX LIBDIR
"""

import os
import re
import shlex
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "support"))
from harness import TOP, Client, Daemon, run_cases

BUILD, PREFIX, LIBDIR = sys.argv[1:]


def output(*command, **environment):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True,
                          env={**os.environ, **environment}).stdout


def installed(root, path):
    return root / (Path(PREFIX) / path).relative_to("/")


def the_schema_and_examples_are_installed(root):
    sources = list((TOP / "schema").rglob("*.json"))
    assert sources
    for source in sources:
        copy = installed(root, "share/elascat") / source.relative_to(TOP / "schema")
        assert copy.read_bytes() == source.read_bytes()


def the_library_exports_its_header_and_no_more(root):
    library = installed(root, LIBDIR) / "libelascat.so"
    declared = re.findall(r"^ES_API [^(]*\b(es_\w+)\(", installed(root, "include/elascat.h").read_text(), re.M)
    exported = output("nm", "--dynamic", "--defined-only", "--format=just-symbols", library).split()
    assert declared and sorted(exported) == sorted(declared), set(exported) ^ set(declared)
    assert "[libelascat.so.1]" in output("readelf", "--dynamic", library)


def a_c_program_builds_against_the_library(root):
    libraries = installed(root, LIBDIR)
    flags = output("pkg-config", "--cflags", "--libs", "elascat",
                   PKG_CONFIG_PATH=libraries / "pkgconfig", PKG_CONFIG_SYSROOT_DIR=root)
    output("cc", "-std=c11", "-Wall", "-Wextra", "-Wpedantic", "-Werror", TOP / "tests/install/example.c",
           *shlex.split(flags), "-o", root / "example")
    printed = output(root / "example", LD_LIBRARY_PATH=libraries).split()
    bessel_series = [-0.60673556, -0.06668061, -0.13305177, 0.27636746]
    assert len(printed) == 4
    assert all(abs(float(got) - wanted) < 2e-5 for got, wanted in zip(printed, bessel_series)), printed


def the_openmp_build_of_openblas_is_named(root):
    for file in installed(root, "bin/elascat"), installed(root, LIBDIR) / "libelascat.so":
        [path] = re.findall(r"libopenblas\.so\.0 => (\S+)", output("ldd", file))
        assert "openblas-openmp" in path, path


def the_man_page_has_every_option(root):
    program = installed(root, "bin/elascat")
    page = installed(root, "share/man/man1/elascat.1").read_text().replace("\\-", "-")
    commands = re.findall(r"^  (\w+) ", output(program, "--help"), re.M)
    assert {"serve", "solve", "outline"} <= set(commands)
    helps = "".join(output(program, command, "--help") for command in commands)
    helped = set(re.findall(r"(?:^ +(?:-\w, )?|\[)(--[a-z-]+)", helps, re.M))
    documented = set(re.findall(r"--[a-z][a-z-]+", page))
    assert helped | {"--help", "--version"} == documented, helped ^ documented
    assert all(f"elascat {command}" in page for command in commands)


def the_installed_program_runs_the_main_job(root):
    with Daemon(installed(root, "bin/elascat"), root) as daemon:
        output(TOP / "tests/install/main-job", daemon.url, installed(root, "share/elascat/examples/disc.json"))


def the_run_script_solves_twice_and_keeps_serving(root):
    environment = {**os.environ, "ELASCAT": installed(root, "bin/elascat"), "TMPDIR": root}
    command = [TOP / "deploy/run", "--port", "0", "--data", root / "first"]
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as script:
        try:
            first, second, last = (script.stdout.readline() for _ in range(3))
            assert re.search(r"\d s .*cache miss", first) and re.search(r"\d s .*cache hit", second), (first, second)
            client = Client(re.search(r"http://\S+", last)[0])
            assert len(client.call("/v1/jobs")["jobs"]) == 2
            again = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=20)
            assert again.returncode == 1 and "did not start" in again.stderr, again
        finally:
            script.send_signal(signal.SIGTERM)
    assert script.returncode == 0
    try:
        client.call("/healthz")
    except OSError:
        return
    raise AssertionError("the daemon outlived the script")


with tempfile.TemporaryDirectory(prefix="elascat-") as scratch:
    output("meson", "install", "-C", BUILD, "--no-rebuild", "--destdir", scratch)
    run_cases([
        the_schema_and_examples_are_installed,
        the_library_exports_its_header_and_no_more,
        a_c_program_builds_against_the_library,
        the_openmp_build_of_openblas_is_named,
        the_man_page_has_every_option,
        the_installed_program_runs_the_main_job,
        the_run_script_solves_twice_and_keeps_serving,
    ], Path(scratch))
