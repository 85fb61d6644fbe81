// Where a job asks for its field, and how much of the plane it takes up.
import { snap } from "../ui/format";
import { bodiesOf } from "./bodies";
import { boxOf, cornersOf, padded, sizeOf, type Box } from "./box";
import { cracksOf } from "./cracks";
import { at, isPoint, listAt, type Json, type Point } from "./json";
import { interfacesOf, surroundingsOf } from "./layers";
import { seriesExtent } from "./series";
import { transducersOf } from "./transducers";
import { allSources } from "./waves";

const GRID_POINTS = 160 * 160;
/** A movie has a picture for each time, so its pictures are smaller. */
const MOVIE_POINTS = 90 * 90;

export function gridBox(job: Json): Box | undefined {
  if (at(job, "/outputs/grid") === undefined) return undefined;
  const [x0, x1] = seriesExtent(at(job, "/outputs/grid/x"));
  const [y0, y1] = seriesExtent(at(job, "/outputs/grid/y"));
  return { x0, x1, y0, y1 };
}

export function probesOf(job: Json): Point[] {
  return listAt(job, "/outputs/points").filter(isPoint);
}

export function sourcePointsOf(job: Json): Point[] {
  return allSources(job).flatMap((source) => ("position" in source ? [source.position] : []));
}

/** The corners of each body's and crack's box. */
export function partCorners(job: Json): Point[] {
  return [...bodiesOf(job), ...cracksOf(job)].flatMap((part) => cornersOf(part.box));
}

/** What the waves come from and meet, and the interfaces beside it. It is never a mere point. */
export function coreBox(job: Json, more: readonly Point[] = []): Box {
  const elements = transducersOf(job).flatMap((transducer) => transducer.elements.flat());
  const points = [...partCorners(job), ...sourcePointsOf(job), ...elements, ...more];
  const x = points[0]?.[0] ?? 0;
  const box = boxOf([...points, ...interfacesOf(job).map((y): Point => [x, y])]);
  return sizeOf(box) > 0 ? box : padded(box, Math.max(Math.abs(box.x0), Math.abs(box.y0)) || 1);
}

/** The core with room to see the waves leave, where they can. */
function pictureBox(job: Json): Box {
  const core = coreBox(job);
  const surroundings = surroundingsOf(job);
  if (surroundings === "specimen") return core;
  const box = padded(core, sizeOf(core) * 0.8);
  if (surroundings === "plate")
    return { ...padded(core, sizeOf(core) * 1.5), y0: core.y0, y1: core.y1 };
  return surroundings === "ground" ? { ...box, y1: core.y1 } : box;
}

/** A grid of near-square cells. */
export function fittedGrid(job: Json): Json {
  const box = pictureBox(job);
  const points = at(job, "/pulse") === undefined ? GRID_POINTS : MOVIE_POINTS;
  const cell = Math.sqrt(((box.x1 - box.x0) * (box.y1 - box.y0)) / points);
  const series = (from: number, to: number): Json => ({
    start: snap(from, (to - from) / 200),
    stop: snap(to, (to - from) / 200),
    count: Math.max(2, Math.round((to - from) / cell)),
  });
  return { x: series(box.x0, box.x1), y: series(box.y0, box.y1) };
}

/** All that a drawing of the job has to show. */
export function sceneBox(job: Json): Box {
  const core = coreBox(job);
  const room = { unbounded: 0.5, ground: 0.25, plate: 0.25, specimen: 0.04 }[surroundingsOf(job)];
  const grid = gridBox(job) ?? padded(core, sizeOf(core) * room);
  const all = boxOf([...cornersOf(core), ...cornersOf(grid), ...probesOf(job)]);
  return padded(all, sizeOf(all) * 0.06);
}
