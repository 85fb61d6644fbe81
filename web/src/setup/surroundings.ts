// Moving a model into other surroundings, with waves and outputs that those can have.
import { BODIES, bodiesOf } from "../job/bodies";
import { centreOf, padded, sizeOf, type Box } from "../job/box";
import { coreBox, fittedGrid, gridBox, probesOf } from "../job/grid";
import { at, changed, isSame, listAt, nameAt, type Json } from "../job/json";
import { BACKGROUND, surroundingsOf, type Surroundings } from "../job/layers";
import { hostMaterial, isPulse } from "../job/physics";
import { nearestSurface } from "../job/regions";
import { TRANSDUCERS, transducersOf } from "../job/transducers";
import { snap, tidy } from "../ui/format";
import { draft } from "./draft";
import { withInserted, without, withSweepPaths } from "./removal";
import { kindsFor, withReceiver, withSuitableWaves, withTransducer } from "./sources";

/** What each kind of surroundings has of its own, which comes back with it. */
const OWN = [
  BACKGROUND,
  "/incident",
  TRANSDUCERS,
  "/outputs/far_field",
  "/outputs/modes",
  "/outputs/grid",
];

/** A round box with room about all that is there. */
function roomyBox(job: Json): Box {
  const core = coreBox(
    changed(job, { [BACKGROUND]: "void", [TRANSDUCERS]: undefined }),
    probesOf(job),
  );
  const { x0, x1, y0, y1 } = padded(core, sizeOf(core) / 2);
  const round = (value: number): number => snap(value, sizeOf(core) / 5);
  return { x0: round(x0), x1: round(x1), y0: round(y0), y1: round(y1) };
}

function newBackground(job: Json, kind: Surroundings, material: Json): Json {
  if (kind === "specimen") return "void";
  if (kind === "unbounded") return material;
  const { y0, y1 } = roomyBox(job);
  const below = kind === "plate" ? [{ top: y0, material: "void" }] : [];
  return { layers: [{ material: "void" }, { top: y1, material }, ...below] };
}

/** The material that was all round becomes a block. It comes first, so that others may cut it. */
function withBlock(job: Json, material: Json): Json {
  const box = roomyBox(job);
  const shape = {
    type: "rectangle",
    center: centreOf(box).map((v) => tidy(v)),
    size: [tidy(box.x1 - box.x0), tidy(box.y1 - box.y0)],
  };
  draft.shelf.set("block", { shape, material });
  return withInserted(job, BODIES, 0, { shape, material });
}

/** Leaves out what the surroundings cannot have, and sends waves that they can. */
export function suited(given: Json): Json {
  const kind = surroundingsOf(given);
  let job = changed(given, {
    ...(kind !== "unbounded" && { "/outputs/far_field": undefined }),
    ...((kind === "unbounded" || kind === "specimen") && { "/outputs/modes": undefined }),
  });
  const size = sizeOf(coreBox(job));
  for (const { index, center, isImmersed } of transducersOf(job).slice().reverse()) {
    const pointer = `${TRANSDUCERS}/${index}`;
    const foot = kind === "unbounded" ? undefined : nearestSurface(job, center, size)?.point;
    if (!isImmersed)
      job = foot ? changed(job, { [`${pointer}/center`]: foot }) : without(job, pointer);
  }
  if (listAt(job, TRANSDUCERS).length === 0) job = changed(job, { [TRANSDUCERS]: undefined });
  const isWaveless = listAt(job, "/incident").every((wave) =>
    ["plane", "guided"].includes(nameAt(wave, "/type") ?? ""),
  );
  if (kind === "specimen" && isWaveless && !kindsFor(job).includes("transducer")) {
    const box = coreBox(job);
    job = withTransducer(job, [snap(centreOf(box)[0], size / 100), box.y1]);
  }
  if (listAt(job, "/incident").length === 0)
    job = changed(job, { "/incident": [{ type: "guided" }] });
  job = withSuitableWaves(isPulse(job) ? withReceiver(job) : job);
  return gridBox(job) ? changed(job, { "/outputs/grid": fittedGrid(job) }) : job;
}

export function withSurroundings(left: Json, kind: Surroundings): Json {
  const from = surroundingsOf(left);
  if (kind === from) return left;
  const material = hostMaterial(left) ?? "steel";
  let job = withSweepPaths(left, (path) => (path.startsWith(BACKGROUND) ? undefined : path));
  if (from === "specimen" && isSame(at(job, `${BODIES}/0`), draft.shelf.get("block")))
    job = without(job, `${BODIES}/0`);
  else if (
    kind === "specimen" &&
    !bodiesOf(job).some(
      (body) => !body.parent && isSame(at(job, `${BODIES}/${body.index}/material`), material),
    )
  )
    job = withBlock(job, material);
  const earlier = draft.shelf.get(kind);
  draft.shelf.set(from, left);
  const isAsItWas =
    earlier !== undefined &&
    isSame(at(earlier, BODIES), at(job, BODIES)) &&
    isSame(hostMaterial(earlier), material);
  if (
    isAsItWas &&
    ["/model/motion", "/pulse"].every((pointer) => isSame(at(earlier, pointer), at(job, pointer)))
  )
    return changed(job, Object.fromEntries(OWN.map((pointer) => [pointer, at(earlier, pointer)])));
  return suited(changed(job, { [BACKGROUND]: newBackground(job, kind, material) }));
}
