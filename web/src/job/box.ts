import type { Point } from "./json";

export interface Box {
  x0: number;
  x1: number;
  y0: number;
  y1: number;
}

/** With no points, the square of side 2 about the origin. */
export function boxOf(points: readonly Point[]): Box {
  if (points.length === 0) return { x0: -1, x1: 1, y0: -1, y1: 1 };
  const box = { x0: Infinity, x1: -Infinity, y0: Infinity, y1: -Infinity };
  for (const [x, y] of points) {
    box.x0 = Math.min(box.x0, x);
    box.x1 = Math.max(box.x1, x);
    box.y0 = Math.min(box.y0, y);
    box.y1 = Math.max(box.y1, y);
  }
  return box;
}

export function cornersOf(box: Box): Point[] {
  return [
    [box.x0, box.y0],
    [box.x1, box.y0],
    [box.x1, box.y1],
    [box.x0, box.y1],
  ];
}

export function centreOf(box: Box): Point {
  return [(box.x0 + box.x1) / 2, (box.y0 + box.y1) / 2];
}

export function sizeOf(box: Box): number {
  return Math.max(box.x1 - box.x0, box.y1 - box.y0);
}

export function padded(box: Box, margin: number): Box {
  return { x0: box.x0 - margin, x1: box.x1 + margin, y0: box.y0 - margin, y1: box.y1 + margin };
}

export function holds(outer: Box, inner: Box, slack = 0): boolean {
  return (
    inner.x0 >= outer.x0 - slack &&
    inner.x1 <= outer.x1 + slack &&
    inner.y0 >= outer.y0 - slack &&
    inner.y1 <= outer.y1 + slack
  );
}

export function distance(a: Point, b: Point): number {
  return Math.hypot(b[0] - a[0], b[1] - a[1]);
}

/** The point that lies the fraction t of the way from a to b. */
export function between(a: Point, b: Point, t: number): Point {
  return [a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])];
}

/** The fraction of the way from a to b at which that segment is nearest to p. */
export function nearestFraction(a: Point, b: Point, p: Point): number {
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const along = ((p[0] - a[0]) * dx + (p[1] - a[1]) * dy) / (dx * dx + dy * dy) || 0;
  return Math.min(1, Math.max(0, along));
}

/** From the first point to each, along the line. */
export function lengthsAlong(line: readonly Point[]): number[] {
  let length = 0;
  return line.map((p, i) => (length += distance(line[i - 1] ?? p, p)));
}

export function radians(degrees: number): number {
  return (degrees * Math.PI) / 180;
}

/** The direction from one point to another, in whole degrees from 0 to 359. */
export function bearing(from: Point, to: Point): number {
  return Math.round((Math.atan2(to[1] - from[1], to[0] - from[0]) * 180) / Math.PI + 360) % 360;
}

/** The point at `offset` in axes that stand at `origin`, turned by `degrees`. */
export function placed(origin: Point, degrees: number, offset: Point): Point {
  const [cos, sin] = [Math.cos(radians(degrees)), Math.sin(radians(degrees))];
  return [
    origin[0] + cos * offset[0] - sin * offset[1],
    origin[1] + sin * offset[0] + cos * offset[1],
  ];
}

/** Entry i of a closed loop of points, for any i. */
export function around(points: readonly Point[], i: number): Point {
  return points[((i % points.length) + points.length) % points.length] ?? [NaN, NaN];
}
