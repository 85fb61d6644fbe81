// A shape or a path as a line of points, fine enough to draw.
import { range } from "d3-array";
import { around, between, cornersOf, distance, nearestFraction, placed } from "./box";
import type { Point } from "./json";
import type { Path, Shape } from "./shape";

const STEPS_PER_TURN = 180;

function ellipse(center: Point, [a, b]: Point, degrees: number): Point[] {
  return range(STEPS_PER_TURN).map((i) => {
    const t = (2 * Math.PI * i) / STEPS_PER_TURN;
    return placed(center, degrees, [a * Math.cos(t), b * Math.sin(t)]);
  });
}

/** The bulge is tan(sweep / 4), positive when the arc turns counter-clockwise. */
export function arcCentre(a: Point, b: Point, bulge: number): Point {
  const lift = (1 - bulge * bulge) / (4 * bulge);
  return [(a[0] + b[0]) / 2 - lift * (b[1] - a[1]), (a[1] + b[1]) / 2 + lift * (b[0] - a[0])];
}

/** From a up to b. */
export function arc(a: Point, b: Point, bulge: number): Point[] {
  if (!(Math.abs(bulge) > 1e-6)) return [a];
  const degrees = (720 * Math.atan(bulge)) / Math.PI;
  const centre = arcCentre(a, b, bulge);
  const steps = Math.ceil((Math.abs(degrees) * STEPS_PER_TURN) / 360);
  const spoke: Point = [a[0] - centre[0], a[1] - centre[1]];
  return range(steps).map((i) => placed(centre, (degrees * i) / steps, spoke));
}

/** The cubic spline in chord length, as the solver makes it: periodic, or with one cubic over each end's two spans. */
function spline(given: Point[], isClosed: boolean): Point[] {
  const isLast = (points: Point[], i: number): boolean => !isClosed && i === points.length - 1;
  const knots = given.filter((p, i) => isLast(given, i) || distance(p, around(given, i + 1)) > 0);
  const chord = (i: number): number => distance(around(knots, i), around(knots, i + 1));
  const slope = (i: number, k: 0 | 1): number =>
    (around(knots, i + 1)[k] - around(knots, i)[k]) / chord(i);
  // Second derivatives. The system is diagonally dominant, so sweeps over it converge quickly.
  const second = knots.map((): Point => [0, 0]);
  const relax = (i: number, k: 0 | 1): void => {
    const [before, after] = [chord(i - 1), chord(i)];
    const [behind, here, ahead] = [around(second, i - 1), around(second, i), around(second, i + 1)];
    const right = 6 * (slope(i, k) - slope(i - 1, k));
    const [atStart, atEnd] = [!isClosed && i === 1, isLast(knots, i + 1)];
    if (atStart && atEnd) {
      behind[k] = here[k] = ahead[k] = right / (3 * (before + after));
    } else if (atStart || atEnd) {
      const [outer, inner, end, next] = atStart
        ? [before, after, behind, ahead]
        : [after, before, ahead, behind];
      here[k] =
        ((right * inner) / (outer + inner) - (inner - outer) * next[k]) / (outer + 2 * inner);
      end[k] = here[k] + (outer / inner) * (here[k] - next[k]);
    } else {
      here[k] = (right - before * behind[k] - after * ahead[k]) / (2 * (before + after));
    }
  };
  for (let sweep = 0; sweep < 24; sweep++)
    for (const i of isClosed ? range(knots.length) : range(1, knots.length - 1))
      for (const k of [0, 1] as const) relax(i, k);
  const steps = Math.ceil((2 * STEPS_PER_TURN) / knots.length);
  return knots.flatMap((p, i) =>
    isLast(knots, i)
      ? [p]
      : range(steps).map((step): Point => {
          const [t, s] = [step / steps, 1 - step / steps];
          const value = (k: 0 | 1): number => {
            const bend =
              (s ** 3 - s) * around(second, i)[k] + (t ** 3 - t) * around(second, i + 1)[k];
            return s * p[k] + t * around(knots, i + 1)[k] + (bend * chord(i) ** 2) / 6;
          };
          return [value(0), value(1)];
        }),
  );
}

export function outlineOf(shape: Shape): Point[] {
  switch (shape.type) {
    case "circle":
      return ellipse(shape.center, [shape.radius, shape.radius], 0);
    case "ellipse":
      return ellipse(shape.center, shape.semi_axes, shape.angle_deg);
    case "rectangle": {
      const [a, b] = [shape.size[0] / 2, shape.size[1] / 2];
      const corners = cornersOf({ x0: -a, x1: a, y0: -b, y1: b });
      return corners.map((corner) => placed(shape.center, shape.angle_deg, corner));
    }
    case "polygon": {
      const { vertices, bulges } = shape;
      if (!bulges) return vertices;
      return vertices.flatMap((p, i) => arc(p, around(vertices, i + 1), bulges[i] ?? 0));
    }
    case "spline":
      return spline(shape.points, true);
  }
}

export function lineOf(path: Path): Point[] {
  if (path.type === "spline") return spline(path.points, false);
  return path.vertices.flatMap((p, i) => {
    const next = path.vertices[i + 1];
    return next ? arc(p, next, path.bulges?.[i] ?? 0) : [p];
  });
}

export function encloses(outline: readonly Point[], [x, y]: Point): boolean {
  let inside = false;
  let [x0, y0] = around(outline, -1);
  for (const [x1, y1] of outline) {
    if (y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0)) inside = !inside;
    [x0, y0] = [x1, y1];
  }
  return inside;
}

/** The distance from a point to the nearest place on an outline. */
export function clearance(outline: readonly Point[], p: Point): number {
  let nearest = Infinity;
  let a = around(outline, -1);
  for (const b of outline) {
    nearest = Math.min(nearest, distance(p, between(a, b, nearestFraction(a, b, p))));
    a = b;
  }
  return nearest;
}

export function areaOf(outline: readonly Point[]): number {
  const [x, y] = around(outline, 0);
  const twice = outline.reduce((sum, a, i) => {
    const b = around(outline, i + 1);
    return sum + (a[0] - x) * (b[1] - y) - (b[0] - x) * (a[1] - y);
  }, 0);
  return Math.abs(twice) / 2;
}
