// The closed shapes of bodies and the open paths of cracks: reading, moving and scaling them.
import { snap, tidy } from "../ui/format";
import { isPoint, listAt, nameAt, numberAt, pointAt, type Json, type Point } from "./json";

export type Shape =
  | { type: "circle"; center: Point; radius: number }
  | { type: "ellipse"; center: Point; semi_axes: Point; angle_deg: number }
  | { type: "rectangle"; center: Point; size: Point; angle_deg: number }
  | { type: "polygon"; vertices: Point[]; bulges?: number[] }
  | { type: "spline"; points: Point[] };

export type Path =
  { type: "polyline"; vertices: Point[]; bulges?: number[] } | { type: "spline"; points: Point[] };

export type ShapeType = Shape["type"];

function readEdges(json: Json | undefined): { vertices: Point[]; bulges?: number[] } | undefined {
  const vertices = listAt(json, "/vertices").filter(isPoint);
  const bulges = listAt(json, "/bulges").map(Number);
  return vertices.length < 2 ? undefined : { vertices, ...(bulges.length > 0 && { bulges }) };
}

export function readPath(json: Json | undefined): Path | undefined {
  const points = listAt(json, "/points").filter(isPoint);
  if (nameAt(json, "/type") === "spline")
    return points.length < 2 ? undefined : { type: "spline", points };
  const edges = readEdges(json);
  return edges && { type: "polyline", ...edges };
}

export function pointsOf(path: Path): Point[] {
  return path.type === "spline" ? path.points : path.vertices;
}

export function withPoints(path: Path, points: Point[]): Path {
  return path.type === "spline" ? { ...path, points } : { ...path, vertices: points };
}

/** The image of a point under x -> scale x + shift. Digits that the sum has lost are dropped. */
export function moved(point: Point, scale: number, shift: Point): Point {
  const sum = (a: number, b: number): number =>
    b === 0 ? tidy(a) : snap(a + b, 1e-13 * Math.max(Math.abs(a), Math.abs(b)));
  return [sum(scale * point[0], shift[0]), sum(scale * point[1], shift[1])];
}

export function movedPath(path: Path, scale: number, shift: Point): Path {
  return withPoints(
    path,
    pointsOf(path).map((point) => moved(point, scale, shift)),
  );
}

/** Undefined if there is too little to draw; the daemon says what is wrong. */
export function readShape(json: Json | undefined): Shape | undefined {
  const type = nameAt(json, "/type");
  const center = pointAt(json, "/center") ?? [0, 0];
  const angle_deg = numberAt(json, "/angle_deg") ?? 0;
  switch (type) {
    case "circle": {
      const radius = numberAt(json, "/radius");
      return radius ? { type, center, radius } : undefined;
    }
    case "ellipse": {
      const semi_axes = pointAt(json, "/semi_axes");
      return semi_axes && { type, center, semi_axes, angle_deg };
    }
    case "rectangle": {
      const size = pointAt(json, "/size");
      return size && { type, center, size, angle_deg };
    }
    case "polygon": {
      const edges = readEdges(json);
      return edges && { type, ...edges };
    }
    case "spline": {
      const points = listAt(json, "/points").filter(isPoint);
      return points.length < 3 ? undefined : { type, points };
    }
    default:
      return undefined;
  }
}

/** The image of a shape under x -> scale x + shift. */
export function transformed(shape: Shape, scale: number, shift: Point): Shape {
  const move = (point: Point): Point => moved(point, scale, shift);
  const grow = ([a, b]: Point): Point => [tidy(scale * a), tidy(scale * b)];
  switch (shape.type) {
    case "circle":
      return { ...shape, center: move(shape.center), radius: tidy(scale * shape.radius) };
    case "ellipse":
      return { ...shape, center: move(shape.center), semi_axes: grow(shape.semi_axes) };
    case "rectangle":
      return { ...shape, center: move(shape.center), size: grow(shape.size) };
    case "polygon":
      return { ...shape, vertices: shape.vertices.map(move) };
    case "spline":
      return { ...shape, points: shape.points.map(move) };
  }
}

export function scaledAbout(shape: Shape, [x, y]: Point, scale: number): Shape {
  return transformed(shape, scale, [x * (1 - scale), y * (1 - scale)]);
}

/** A shape of the given kind that fits in the circle of radius r about `center`. */
export function newShape(type: ShapeType, center: Point, r: number): Shape {
  const origin: Point = [0, 0];
  const unit: Record<ShapeType, Shape> = {
    circle: { type: "circle", center: origin, radius: 1 },
    ellipse: { type: "ellipse", center: origin, semi_axes: [1, 0.6], angle_deg: 0 },
    rectangle: { type: "rectangle", center: origin, size: [1.6, 1.2], angle_deg: 0 },
    polygon: {
      type: "polygon",
      vertices: [
        [1, 0],
        [-0.5, 0.8],
        [-0.5, -0.8],
      ],
    },
    spline: {
      type: "spline",
      points: [
        [0.9, 0],
        [0.2, 0.4],
        [-0.5, 0.7],
        [-0.7, -0.2],
        [0.1, -0.7],
      ],
    },
  };
  return transformed(unit[type], r, center);
}
