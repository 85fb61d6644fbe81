// Which material is where, and where it has a free surface.
import { max, range } from "d3-array";
import { least } from "../ui/least";
import { bodiesOf } from "./bodies";
import { around, between, distance, nearestFraction } from "./box";
import type { Json, Point } from "./json";
import { interfacesOf, isLayered, layersOf } from "./layers";
import type { State } from "./materials";
import { encloses } from "./outline";

/** Regions are numbered as in results: body i is i + 1, and layer j is -j. */
export function regionStates(job: Json): Map<number, State> {
  return new Map([
    ...layersOf(job).map(({ index, state }) => [0 - index, state] as const),
    ...bodiesOf(job).map(({ index, state }) => [index + 1, state] as const),
  ]);
}

export function describeRegion(job: Json, region: number): string {
  if (region > 0) return `body ${region - 1}`;
  return isLayered(job) ? `layer ${0 - region}` : "background";
}

export function regionAt(job: Json, point: Point): number {
  const body = bodiesOf(job)
    .filter(({ outline }) => encloses(outline, point))
    .at(-1);
  return body
    ? body.index + 1
    : 0 - (layersOf(job).find(({ bottom }) => point[1] > bottom)?.index ?? 0);
}

export function stateAt(job: Json, point: Point): State {
  return regionStates(job).get(regionAt(job, point)) ?? "void";
}

/** A place on a line. Going along the line, the material is on the right. */
export interface Foothold {
  line: readonly Point[];
  isClosed: boolean;
  segment: number;
  point: Point;
}

/** Every edge of the model near `near`; an interface is cut off at `reach` to either side. */
function edgesOf(job: Json, near: Point, reach: number): { line: Point[]; isClosed: boolean }[] {
  const flat = (y: number): Point[] => [
    [near[0] - reach, y],
    [near[0] + reach, y],
  ];
  return [
    ...bodiesOf(job).map(({ outline }) => ({ line: outline, isClosed: true })),
    ...interfacesOf(job).map((y) => ({ line: flat(y), isClosed: false })),
  ];
}

/** The nearest place where a material meets a void. `reach` is a length that the caller may walk. */
export function nearestSurface(job: Json, near: Point, reach: number): Foothold | undefined {
  const places = edgesOf(job, near, 2 * reach).flatMap(({ line, isClosed }) => {
    const ends = (i: number): [Point, Point] => [around(line, i), around(line, i + 1)];
    const foot = (i: number): Point => between(...ends(i), nearestFraction(...ends(i), near));
    const segment =
      least(range(line.length - (isClosed ? 0 : 1)), (i) => distance(foot(i), near)) ?? 0;
    const [a, b] = ends(segment);
    const inner = between(a, b, 1e-3 + 0.998 * nearestFraction(a, b, near));
    const isVoid = (side: number): boolean =>
      stateAt(job, [inner[0] - side * (b[1] - a[1]), inner[1] + side * (b[0] - a[0])]) === "void";
    const [left, right] = [isVoid(1e-6), isVoid(-1e-6)];
    if (left === right) return [];
    const reversed = {
      line: [...line].reverse(),
      segment: (2 * line.length - 2 - segment) % line.length,
    };
    return [{ ...(left ? { line, segment } : reversed), isClosed, point: foot(segment) }];
  });
  return least(places, ({ point }) => distance(point, near));
}

/** The point at this signed length from a foothold, along its line. */
export function walk({ line, segment, point }: Foothold, length: number): Point {
  const step = length < 0 ? -1 : 1;
  let [from, left] = [point, Math.abs(length)];
  for (let k = 0, i = segment + (step + 1) / 2; k <= line.length; k++, i += step) {
    const to = around(line, i);
    if (distance(from, to) > left) return between(from, to, left / distance(from, to));
    [from, left] = [to, left - distance(from, to)];
  }
  return from;
}

/** The height of the highest solid at x, following hills and valleys. */
export function groundLevel(job: Json, x: number, depth: number): number | undefined {
  const crossings = bodiesOf(job).flatMap(({ outline }) =>
    outline.flatMap((a, i) => {
      const b = around(outline, i + 1);
      return a[0] > x === b[0] > x ? [] : [between(a, b, (x - a[0]) / (b[0] - a[0]))[1]];
    }),
  );
  return max(
    [...crossings, ...interfacesOf(job)].filter((y) => stateAt(job, [x, y - depth]) === "solid"),
  );
}
