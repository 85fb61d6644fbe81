"""Jobs whose asked-for field is faint, resonant or near a singularity meet the default accuracy.

hard_jobs.json has each job with its right values and the method that gave them.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import run_cases

ACCURACY = 1e-3
# These ask for a part of the field near the limit of double precision, and may say so instead.
MAY_FALL_SHORT = {"faint_p_wave_in_tissue", "gated_echo"}


def error_of(got, right):
    right = np.array(right)
    if np.iscomplexobj(got):
        right = right @ [1, 1j]
    assert got.shape == right.shape
    return np.linalg.norm(got - right) / np.linalg.norm(right)


def check(name, case):
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([sys.argv[1], "solve", "-", "-o", folder + "/r.npz"], check=True,
                       input=json.dumps(case["job"]), text=True, capture_output=True)
        got = dict(np.load(folder + "/r.npz"))
    warnings = json.loads(str(got["provenance"]))["warnings"]
    falls_short = any("accuracy" in warning for warning in warnings)
    assert not falls_short or name in MAY_FALL_SHORT, warnings
    for array, right in case["right"].items():
        error = error_of(got[array], right)
        if array == "extinction_cross_section":
            assert error <= ACCURACY or any("extinction" in warning for warning in warnings), error
        elif array == "points_stress":
            assert error <= 3 * ACCURACY, error
        else:
            assert error <= ACCURACY or falls_short, (array, error)
            assert error <= 2 * got["error_estimate"][0] + 1e-5, (array, error, got["error_estimate"])


def case_for(name, case):
    def run():
        check(name, case)
    run.__name__ = name
    return run


CASES = json.loads(Path(__file__).with_name("hard_jobs.json").read_text(encoding="utf-8"))
run_cases([case_for(name, case) for name, case in CASES.items()])
