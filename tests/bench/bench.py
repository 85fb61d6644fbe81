"""The benchmark. It exits with 1 if a target is missed."""

import argparse
import json
import sys
from pathlib import Path

import engine
import paper
import plot
import targets
from rig import Rig

PARTS = {part.__name__: part for part in (
    engine.everyday, engine.crowded, engine.straight, engine.fibres, engine.crack, engine.grains, engine.scalar,
    engine.valley, engine.plate, engine.capture, engine.capture_threads, engine.large_capture, targets.fem,
    targets.scale, targets.irregular, targets.threads, targets.reuse, targets.bodies,
    paper.ranks, paper.growth, paper.ten_waves, paper.densities, paper.convergence, paper.frequency)}

parser = argparse.ArgumentParser(
    prog="tests/bench/run", formatter_class=argparse.RawDescriptionHelpFormatter,
    epilog="parts:\n" + "\n".join(f"  {name:15} {part.__doc__}" for name, part in PARTS.items()))
parser.add_argument("build", type=Path, help=argparse.SUPPRESS)
parser.add_argument("parts", nargs="*", help="default: all")
parser.add_argument("--docs", action="store_true", help="redraw docs/performance.png from the latest curves")
arguments = parser.parse_intermixed_args()
if unknown := set(arguments.parts) - set(PARTS):
    parser.error(f"no part is named {min(unknown)}")

rig = Rig(arguments.build.resolve())
saved = rig.build / "curves.json"
curves = json.loads(saved.read_text()) if saved.exists() else {}
for name in arguments.parts or PARTS:
    print(f"{name}: {PARTS[name].__doc__}", flush=True)
    curves.update(PARTS[name](rig) or {})
    saved.write_text(json.dumps(curves))
if arguments.docs:
    if missing := set(plot.PANELS) - set(curves):
        parser.error(f"there are no curves for {min(missing)} yet: run every part first")
    plot.draw(curves, Path(__file__).resolve().parents[2] / "docs/performance.png")
print(f"{len(rig.missed)} targets missed" if rig.missed else "no target missed")
sys.exit(bool(rig.missed))
