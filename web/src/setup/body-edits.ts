// Adding bodies where there is room for them.
import { min, range } from "d3-array";
import {
  ancestorsOf,
  BODIES,
  bodiesOf,
  bodyPointer,
  extentOf,
  liesIn,
  type Body,
} from "../job/bodies";
import { centreOf, distance, padded, sizeOf, type Box } from "../job/box";
import { cracksOf, type Crack } from "../job/cracks";
import { coreBox, sourcePointsOf } from "../job/grid";
import { at, listAt, type Json, type Point } from "../job/json";
import { interfacesOf, surroundingsOf } from "../job/layers";
import type { State } from "../job/materials";
import { clearance, encloses } from "../job/outline";
import { hostMaterial } from "../job/physics";
import { stateAt } from "../job/regions";
import { newShape, type ShapeType } from "../job/shape";
import { snap, tidy } from "../ui/format";
import { greatest } from "../ui/least";
import { draft } from "./draft";

const SEARCH_STEPS = 24;
/** The free room that a new body wants about its centre, in radii. */
const ELBOW_ROOM = 1.6;

function lattice(box: Box): Point[] {
  const steps = range(1, SEARCH_STEPS).map((i) => i / SEARCH_STEPS);
  return steps.flatMap((s) =>
    steps.map((t): Point => [box.x1 - s * (box.x1 - box.x0), box.y1 - t * (box.y1 - box.y0)]),
  );
}

/** A free disc in a body's own material, or in the background, of radius `wanted` at most. */
function freeDisc(
  job: Json,
  host: Body | undefined,
  wanted: number,
): { centre: Point; radius: number } {
  const others = bodiesOf(job).filter((body) => body.parent === host);
  const walls = [...others, ...(host ? [host] : [])].map((body) => body.outline);
  const obstacles = [
    ...walls,
    ...cracksOf(job).map(({ line }) => line),
    ...sourcePointsOf(job).map((point) => [point]),
  ];
  const isFree = (p: Point): boolean =>
    (host ? encloses(host.outline, p) : stateAt(job, p) !== "void") &&
    !others.some((body) => encloses(body.outline, p));
  const room = (p: Point): number =>
    min([
      ...obstacles.map((line) => clearance(line, p)),
      ...interfacesOf(job).map((y) => Math.abs(y - p[1])),
    ]) ?? Infinity;
  const fits = (p: Point): number => Math.min(wanted, room(p) / ELBOW_ROOM);
  const region =
    host?.box ?? padded(others.length > 0 ? extentOf(others) : coreBox(job), 3 * wanted);
  const middle = centreOf(region);
  // Room counts until there is enough; after that, nearness to the middle does.
  const merit = (p: Point): number => fits(p) - 1e-3 * distance(p, middle);
  const [x, y] = greatest(lattice(region).filter(isFree), merit) ?? middle;
  const radius = tidy(fits([x, y]), 2);
  return { centre: [snap(x, radius / 4), snap(y, radius / 4)], radius };
}

/** A new body should scatter: it is like the last body or, inside another, a hole in it. */
export function materialFor(job: Json, host?: { state: State }): Json {
  if (host) return host.state === "void" ? (hostMaterial(job) ?? "void") : "void";
  if (surroundingsOf(job) === "specimen") return hostMaterial(job) ?? "steel";
  return at(listAt(job, BODIES).at(-1), "/material") ?? "void";
}

/** Puts a shape where it touches nothing: in `host` or the specimen, or else beside the other bodies. */
export function addShape(type: ShapeType, given?: Body): void {
  const { job } = draft;
  const largest = bodiesOf(job)[0];
  const host = given ?? (surroundingsOf(job) === "specimen" ? largest : undefined);
  const wanted = sizeOf((host ?? largest)?.box ?? coreBox(job)) / (host && !given ? 16 : 4);
  const { centre, radius } = freeDisc(job, host, wanted);
  const bodies = listAt(job, BODIES);
  draft.edit({
    [BODIES]: [
      ...bodies,
      { shape: newShape(type, centre, radius), material: materialFor(job, host) },
    ],
  });
  draft.select(bodyPointer(bodies.length));
}

/** The body, and the bodies and cracks that lie in it. */
export function withContents(job: Json, body: Body): { bodies: Body[]; cracks: Crack[] } {
  return {
    bodies: bodiesOf(job).filter((other) => other === body || ancestorsOf(other).includes(body)),
    cracks: cracksOf(job).filter(({ line, box }) => liesIn(line, box, body)),
  };
}
