// Points that land exactly on a vertex, an edge or an interface, so that parts touch and leave no sliver.
import { bodiesOf, bodyPointer, type Body } from "../job/bodies";
import { around, between, distance, nearestFraction } from "../job/box";
import { CRACKS, cracksOf } from "../job/cracks";
import type { Json, Point } from "../job/json";
import { interfacesOf } from "../job/layers";
import { arc, arcCentre, clearance } from "../job/outline";
import { pointsOf, type Path, type Shape } from "../job/shape";
import { snap } from "../ui/format";
import { least } from "../ui/least";

const REACH_PIXELS = 8;
const MOST_EDGES = 2000;

/** Gives the nearest point of one edge. */
type Edge = (point: Point) => Point;

export interface Targets {
  vertices: Point[];
  edges: Edge[];
}

/** Along an edge that is parallel to an axis, a round number stays round. */
function straight(a: Point, b: Point): Edge {
  return (point) => {
    const t = nearestFraction(a, b, point);
    if (t <= 0 || t >= 1) return t <= 0 ? a : b;
    return a[1] === b[1] ? [point[0], a[1]] : a[0] === b[0] ? [a[0], point[1]] : between(a, b, t);
  };
}

function round(centre: Point, radius: number): Edge {
  return (point) => between(centre, point, radius / distance(centre, point));
}

function curved(a: Point, b: Point, bulge: number): Edge {
  const centre = arcCentre(a, b, bulge);
  const radius = distance(centre, a);
  return (point) => {
    const foot = round(centre, radius)(point);
    const line = [...arc(a, b, bulge), b];
    return clearance([...line, ...[...line].reverse()], foot) < 1e-3 * radius ? foot : a;
  };
}

export function verticesOf({ shape, outline }: Body): Point[] {
  if (shape.type === "rectangle") return outline;
  return shape.type === "polygon" ? shape.vertices : shape.type === "spline" ? shape.points : [];
}

/** Splines and ellipses are drawn only nearly, so their edges attract nothing. */
function edgesOf(shape: Shape | Path, vertices: readonly Point[]): Edge[] {
  if (shape.type === "circle") return [round(shape.center, shape.radius)];
  if (shape.type === "spline" || vertices.length > MOST_EDGES) return [];
  return vertices.slice(0, shape.type === "polyline" ? -1 : undefined).map((a, i) => {
    const [b, bulge] = [around(vertices, i + 1), ("bulges" in shape && shape.bulges?.[i]) || 0];
    return bulge ? curved(a, b, bulge) : straight(a, b);
  });
}

/** All but the parts at these pointers, which are the ones being moved. */
export function targetsOf(job: Json, moving: readonly string[] = []): Targets {
  const parts = [
    ...bodiesOf(job).map((body) => ({
      pointer: bodyPointer(body.index),
      shape: body.shape,
      vertices: verticesOf(body),
    })),
    ...cracksOf(job).map(({ index, path }) => ({
      pointer: `${CRACKS}/${index}`,
      shape: path,
      vertices: pointsOf(path),
    })),
  ].filter(({ pointer }) => !moving.includes(pointer));
  const flat = interfacesOf(job).map((y): Edge => (point) => [point[0], y]);
  return {
    vertices: parts.flatMap((part) => part.vertices),
    edges: [...flat, ...parts.flatMap((part) => edgesOf(part.shape, part.vertices))],
  };
}

/** The vertex within reach, or else the place on an edge. `pixel` is the length that one stands for. */
export function attracted(
  { vertices, edges }: Targets,
  point: Point,
  pixel: number,
): Point | undefined {
  const nearest = (candidates: Point[]): Point | undefined =>
    least(
      candidates.filter((candidate) => distance(candidate, point) < REACH_PIXELS * pixel),
      (candidate) => distance(candidate, point),
    );
  return nearest(vertices) ?? nearest(edges.map((edge) => edge(point)));
}

/** A shift, changed by the least that makes one of the moving vertices touch, and then again for a second edge. */
export function attractedShift(
  targets: Targets,
  vertices: readonly Point[],
  shift: Point,
  pixel: number,
): Point {
  const pulled = (given: Point): Point => {
    const at = (vertex: Point): Point => [vertex[0] + given[0], vertex[1] + given[1]];
    const shifts = vertices.flatMap((vertex): Point[] => {
      const target = attracted(targets, at(vertex), pixel);
      const isThere = !target || distance(target, at(vertex)) < 1e-9 * pixel;
      return isThere ? [] : [[target[0] - vertex[0], target[1] - vertex[1]]];
    });
    return least(shifts, (candidate) => distance(candidate, given)) ?? given;
  };
  const first = pulled(shift);
  const second = pulled(first);
  const slides = [0, 1].some(
    (k) => first[k] !== shift[k] && snap((second[k] ?? 0) - (first[k] ?? 0), 1e-6 * pixel) === 0,
  );
  return slides ? second : first;
}
