// New waves, transducers and receivers that suit their model.
import { centreOf, sizeOf } from "../job/box";
import { coreBox, probesOf } from "../job/grid";
import { at, changed, isSame, listAt, nameAt, pointAt, type Json, type Point } from "../job/json";
import { isLayered, layersOf, surroundingsOf } from "../job/layers";
import { stateOf } from "../job/materials";
import { hostMaterial, isAntiplane, isPulse, materialsOf, wavelengthsOf } from "../job/physics";
import { nearestSurface, stateAt } from "../job/regions";
import { TRANSDUCERS } from "../job/transducers";
import { allSources } from "../job/waves";
import { snap, tidy } from "../ui/format";
import { draft } from "./draft";
import { withAppended, without, withSweepPaths } from "./removal";

export const WAVE_KINDS = [
  ["p", "Plane P wave"],
  ["sv", "Plane SV wave"],
  ["sh", "Plane SH wave"],
  ["guided", "Guided mode"],
  ["transducer", "Transducer"],
  ["point_force", "Point force"],
  ["moment", "Moment source"],
  ["point_source", "Source in a fluid"],
  ["sum", "Sum of waves"],
] as const;
export type WaveKind = (typeof WAVE_KINDS)[number][0];

const ELEMENTS = 8;

export function kindOf(wave: Json | undefined): string {
  const type = nameAt(wave, "/type");
  return (type === "plane" ? nameAt(wave, "/wave") : type) ?? "";
}

/** The kinds of wave that this model can have, the most usual first. */
export function kindsFor(job: Json): WaveKind[] {
  const ends = [layersOf(job)[0]?.state, layersOf(job).at(-1)?.state];
  const states = materialsOf(job).map(stateOf);
  const isPossible: Record<WaveKind, boolean> = {
    p: !isAntiplane(job) && ends.some((state) => state !== "void"),
    sv: !isAntiplane(job) && ends.includes("solid"),
    sh: isAntiplane(job) && ends.includes("solid"),
    // Only a half-space's mode keeps its shape as a pulse.
    guided: isLayered(job) && (!isPulse(job) || layersOf(job).length === 2),
    transducer: listAt(job, TRANSDUCERS).length > 0,
    point_force: states.includes("solid"),
    moment: states.includes("solid"),
    point_source: !isAntiplane(job) && states.includes("fluid"),
    sum: true,
  };
  return WAVE_KINDS.map(([kind]) => kind).filter((kind) => isPossible[kind]);
}

/** A round place beside the bodies, or else among them, that has the material wanted. */
function placeIn(job: Json, state: string): Point {
  const box = coreBox(job);
  const [[x, y], size] = [centreOf(box), sizeOf(box)];
  const offsets = [-0.83, -0.3, 0.3, 0].flatMap((s) =>
    [0, -0.13, 0.13, -0.8, 0.8].map((t): Point => [s, t]),
  );
  const places = offsets.map(([s, t]): Point => [
    snap(x + s * size, size / 50),
    snap(y + t * size, size / 50),
  ]);
  return places.find((place) => stateAt(job, place) === state) ?? [x, y];
}

/** Through layers a plane wave must come from an end that carries it. */
export function suitableAngle(job: Json, angle: Json | undefined): Json {
  if (!isLayered(job)) return angle ?? 0;
  const fromBelow = layersOf(job).at(-1)?.state !== "void";
  const turn = typeof angle === "number" ? ((angle % 360) + 360) % 360 : 0;
  if (typeof angle === "object" && angle !== null) return angle;
  return turn % 180 !== 0 && turn < 180 === fromBelow ? turn : fromBelow ? 90 : 270;
}

export function newWave(job: Json, kind: WaveKind, old?: Json, where?: Point): Json {
  const position =
    where ?? pointAt(old, "/position") ?? placeIn(job, kind === "point_source" ? "fluid" : "solid");
  switch (kind) {
    case "sum":
      return { type: kind, waves: old === undefined ? [] : [old] };
    case "guided":
      return { type: kind, mode: 0 };
    case "transducer":
      return { type: kind, index: 0 };
    case "point_force":
      return {
        type: kind,
        position,
        force: isAntiplane(job) ? [1] : surroundingsOf(job) === "unbounded" ? [1, 0] : [0, -1],
      };
    case "moment":
      return { type: kind, position, moment: isAntiplane(job) ? [1, 0] : [0, 0, 1] };
    case "point_source":
      return { type: kind, position, strength: 1 };
    default:
      return changed(nameAt(old, "/type") === "plane" ? (old ?? {}) : { type: "plane" }, {
        "/wave": kind.toUpperCase(),
        "/angle_deg": suitableAngle(job, at(old, "/angle_deg")),
      });
  }
}

/** A pulse gives traces, so it needs a receiver. */
export function withReceiver(job: Json): Json {
  if (probesOf(job).length > 0 || listAt(job, TRANSDUCERS).length > 0) return job;
  return changed(job, { "/outputs/points": [placeIn(job, stateOf(hostMaterial(job)))] });
}

export function everyElement(count: number): Json {
  return count > 1 ? { start: 0, stop: count - 1, count } : [0];
}

/** An array of half-wavelength pitch, on the free surface nearest to `near` or immersed there. */
export function withTransducer(job: Json, near: Point): Json {
  const size = sizeOf(coreBox(job));
  const { p, shortest } = wavelengthsOf(job, draft.catalogue);
  const pitch = tidy(Math.min((p || shortest || Infinity) / 2, size / (2 * ELEMENTS)), 1);
  const isImmersed = stateAt(job, near) === "fluid";
  const foot = (!isImmersed && nearestSurface(job, near, size)?.point) || near;
  const center = foot.map((value) => snap(value, 1e-13 * size));
  const array = {
    center,
    count: ELEMENTS,
    pitch,
    width: tidy(0.8 * pitch),
    ...(isImmersed && { load: "pressure" }),
  };
  return withAppended(job, TRANSDUCERS, array);
}

/** Waves keep their places and angles; what they move by is put aside for the way back. */
export function withMotion(job: Json, toAntiplane: boolean): Json {
  let result = changed(job, { "/model/motion": toAntiplane ? "antiplane" : undefined });
  for (const { pointer, kind } of allSources(job)) {
    const [wave, key] = [
      at(job, pointer),
      { plane: "wave", force: "force", moment: "moment" }[kind as string],
    ];
    if (key === undefined) continue;
    const fresh = newWave(
      result,
      kind === "plane" ? (toAntiplane ? "sh" : "p") : (kindOf(wave) as WaveKind),
      wave,
    );
    const earlier = draft.shelf.get(`${pointer}/${key} ${String(toAntiplane)}`);
    draft.shelf.set(`${pointer}/${key} ${String(!toAntiplane)}`, at(wave, `/${key}`));
    result = changed(result, { [`${pointer}/${key}`]: earlier ?? at(fresh, `/${key}`) });
  }
  return result;
}

/** The job with each wave that its model cannot have replaced by one that it can, and none sent twice. */
export function withSuitableWaves(job: Json): Json {
  const kinds: string[] = kindsFor(job);
  const suitable = allSources(job).reduce((result, { pointer, kind }) => {
    const wave = at(job, pointer);
    if (!kinds.includes(kindOf(wave)))
      return changed(result, { [pointer]: newWave(job, kindsFor(job)[0] ?? "sum") });
    const angle = at(wave, "/angle_deg");
    const isTurned = kind === "plane" && suitableAngle(job, angle) !== (angle ?? 0);
    return isTurned
      ? changed(result, { [`${pointer}/angle_deg`]: suitableAngle(job, angle) })
      : result;
  }, job);
  const waves = listAt(suitable, "/incident");
  const isRepeat = (wave: Json, i: number): boolean =>
    waves.slice(0, i).some((other) => isSame(other, wave));
  const lean = waves.reduceRight<Json>(
    (result, wave, i) => (isRepeat(wave, i) ? without(result, `/incident/${i}`) : result),
    suitable,
  );
  return withSweepPaths(lean, (path) =>
    path.startsWith("/incident") &&
    kindOf(at(lean, path.split("/", 3).join("/"))) !== kindOf(at(job, path.split("/", 3).join("/")))
      ? undefined
      : path,
  );
}
