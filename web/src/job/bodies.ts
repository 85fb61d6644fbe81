// The bodies of a job that can be drawn, and how they nest.
import { around, boxOf, cornersOf, holds, sizeOf, type Box } from "./box";
import { at, listAt, nameAt, remembering, type Json, type Point } from "./json";
import { areaOf, clearance, encloses, outlineOf } from "./outline";
import { stateOf, type State } from "./materials";
import { readShape, type Shape } from "./shape";

export interface Body {
  index: number;
  shape: Shape;
  outline: Point[];
  box: Box;
  area: number;
  state: State;
  /** It takes the area that it covers from earlier bodies. */
  cuts: boolean;
  parent?: Body;
}

export const BODIES = "/model/bodies";
const NESTING_SAMPLES = 8;

export function bodyPointer(index: number): string {
  return `${BODIES}/${index}`;
}

function readBody(json: Json, index: number): Body[] {
  const shape = readShape(at(json, "/shape"));
  const outline = shape ? outlineOf(shape) : [];
  if (!shape || outline.length === 0) return [];
  const [state, cuts] = [stateOf(at(json, "/material")), at(json, "/cuts") === true];
  return [{ index, shape, outline, box: boxOf(outline), area: areaOf(outline), state, cuts }];
}

/** The inner outline may touch the outer. */
export function liesIn(line: readonly Point[], box: Box, outer: Body): boolean {
  const slack = 1e-6 * sizeOf(outer.box);
  if (!holds(outer.box, box, slack)) return false;
  for (let i = 0; i < NESTING_SAMPLES; i++) {
    const point = around(line, Math.floor((i * line.length) / NESTING_SAMPLES));
    if (!encloses(outer.outline, point) && clearance(outer.outline, point) > slack) return false;
  }
  return true;
}

/** In the order of painting: a body comes after all that enclose it, and after those that it cuts. */
export const bodiesOf = remembering(BODIES, (job): Body[] => {
  let bodies = listAt(job, BODIES).flatMap(readBody);
  const cutters = bodies.filter((body) => body.cuts);
  bodies.sort((a, b) => b.area - a.area);
  bodies.forEach((body, i) => {
    for (const outer of bodies.slice(0, i))
      if (liesIn(body.outline, body.box, outer)) body.parent = outer;
  });
  for (const cutter of cutters) {
    const isOnTop = (body: Body): boolean => body === cutter || ancestorsOf(body).includes(cutter);
    bodies = [...bodies.filter((body) => !isOnTop(body)), ...bodies.filter(isOnTop)];
  }
  return bodies;
});

export function bodyAt(job: Json, index: number | undefined): Body | undefined {
  return bodiesOf(job).find((body) => body.index === index);
}

export function ancestorsOf(body: Body): Body[] {
  return body.parent ? [body.parent, ...ancestorsOf(body.parent)] : [];
}

export function extentOf(bodies: readonly Body[]): Box {
  return boxOf(bodies.flatMap((body) => cornersOf(body.box)));
}

/** "Body 2: circle, steel". Bodies count from 0, as in the daemon's messages. */
export function describeBody(job: Json, index: number): string {
  const body = at(job, bodyPointer(index));
  const words = [nameAt(body, "/shape/type"), nameAt(body, "/material")].filter(Boolean);
  return `Body ${index}: ${words.join(", ")}`;
}
