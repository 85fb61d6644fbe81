// Where the elements of a job's transducers lie.
import { range } from "d3-array";
import { around, distance, placed } from "./box";
import { listAt, nameAt, numberAt, pointAt, remembering, type Json, type Point } from "./json";
import { nearestSurface, walk } from "./regions";

export const TRANSDUCERS = "/model/transducers";
const MOST_ELEMENTS = 4096;

export interface Transducer {
  index: number;
  center: Point;
  isImmersed: boolean;
  /** Each element's start, middle and end. */
  elements: [Point, Point, Point][];
  /** The direction in which the numbers rise, in degrees. The material is to its right. */
  angle: number;
}

function readTransducer(job: Json, json: Json, index: number): Transducer[] {
  const center = pointAt(json, "/center");
  if (!center) return [];
  const count = Math.min(MOST_ELEMENTS, numberAt(json, "/count") ?? 1);
  const width = numberAt(json, "/width") ?? numberAt(json, "/pitch") ?? 0;
  const pitch = numberAt(json, "/pitch") ?? width;
  const isImmersed = nameAt(json, "/load") === "pressure";
  const surface = isImmersed ? undefined : nearestSurface(job, center, count * pitch + width || 1);
  const along = surface && [
    around(surface.line, surface.segment),
    around(surface.line, surface.segment + 1),
  ];
  const [a = center, b = center] = along ?? [];
  const angle = along
    ? (Math.atan2(b[1] - a[1], b[0] - a[0]) * 180) / Math.PI
    : (numberAt(json, "/angle_deg") ?? 0);
  // One that has left its surface is drawn where it is, for the daemon to refuse.
  const isSeated = surface && distance(surface.point, center) < Math.max(width, pitch) / 2;
  const at = (length: number): Point =>
    isSeated ? walk(surface, length) : placed(center, angle, [length, 0]);
  const elements = range(count).map((e): [Point, Point, Point] => {
    const middle = (e - (count - 1) / 2) * pitch;
    return [at(middle - width / 2), at(middle), at(middle + width / 2)];
  });
  return [{ index, center, isImmersed, elements, angle }];
}

export const transducersOf = remembering("/model", (job): Transducer[] =>
  listAt(job, TRANSDUCERS).flatMap((json, index) => readTransducer(job, json, index)),
);

/** Delays, from 0, that bring every element's wave to the focus at once. */
export function focusingDelays({ elements }: Transducer, focus: Point, speed: number): number[] {
  const times = elements.map(([, middle]) => distance(middle, focus) / speed);
  return times.map((time) => Math.max(...times) - time);
}

/** Delays, from 0, for a plane front that leans from the normal toward the higher numbers. */
export function steeringDelays(
  { elements, angle }: Transducer,
  degrees: number,
  speed: number,
): number[] {
  const [dx, dy] = placed([0, 0], angle - 90 + degrees, [1, 0]);
  const times = elements.map(([, [x, y]]) => (x * dx + y * dy) / speed);
  return times.map((time) => time - Math.min(...times));
}
