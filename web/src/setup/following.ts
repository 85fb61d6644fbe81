// What a job looks at follows what it is made of: a hole that shrinks from a metre to a millimetre
// takes its grid, probes and time window along.
import type { Material } from "../api/types";
import { boxOf, centreOf, holds, padded, sizeOf, type Box } from "../job/box";
import { coreBox, fittedGrid, gridBox, partCorners, probesOf } from "../job/grid";
import { at, changed, isObject, numberAt, type Json, type Point } from "../job/json";
import { isLayered } from "../job/layers";
import { frequencyOf, isPulse, wavelengthsOf } from "../job/physics";
import { moved } from "../job/shape";
import { allSources } from "../job/waves";
import { tidy } from "../ui/format";
import { toast } from "../ui/notices";

/** A change of size by more than this is a change of units; a lesser one leaves the probes alone. */
const NEW_SCALE = 30;
const NEW_PACE = 3;

function isBeyond(ratio: number, limit: number): boolean {
  return Number.isFinite(Math.log(ratio)) && Math.abs(Math.log(ratio)) > Math.log(limit);
}

export function mappedSeries(
  series: Json | undefined,
  map: (value: number) => number,
): Json | undefined {
  if (typeof series === "number") return map(series);
  if (Array.isArray(series)) return series.map((value) => mappedSeries(value, map) ?? null);
  if (!isObject(series)) return series;
  return changed(series, {
    "/start": mappedSeries(series.start, map),
    "/stop": mappedSeries(series.stop, map),
  });
}

/** Maps the grid, the probes and the sources as `from` is mapped to `to`. */
export function rescaled(job: Json, from: Box, to: Box): Json {
  const scale = tidy(sizeOf(to) / sizeOf(from), 3);
  const [a, b] = [centreOf(from), centreOf(to)];
  const move = (point: Point): Point =>
    moved(point, scale, [b[0] - scale * a[0], b[1] - scale * a[1]]);
  const positions = allSources(job).flatMap((source) =>
    "position" in source ? [[`${source.pointer}/position`, move(source.position)] as const] : [],
  );
  return changed(job, {
    ...Object.fromEntries(positions),
    ...(probesOf(job).length > 0 && { "/outputs/points": probesOf(job).map(move) }),
    "/outputs/grid/x": mappedSeries(at(job, "/outputs/grid/x"), (x) => move([x, 0])[0]),
    "/outputs/grid/y": mappedSeries(at(job, "/outputs/grid/y"), (y) => move([0, y])[1]),
  });
}

function withSpaceFollowing(before: Json, after: Json, onRescale?: () => void): Json {
  const [old, corners] = [partCorners(before), partCorners(after)];
  if (old.length === 0 || corners.length === 0) return after;
  const [from, to, grid] = [boxOf(old), boxOf(corners), gridBox(before)];
  if (
    old.length === corners.length &&
    !isLayered(after) &&
    isBeyond(sizeOf(to) / sizeOf(from), NEW_SCALE)
  ) {
    onRescale?.();
    return rescaled(after, from, to);
  }
  const shown = grid && padded(grid, sizeOf(grid) / 100);
  const hasLeft = shown && holds(shown, from) && !holds(shown, to);
  return hasLeft ? changed(after, { "/outputs/grid": fittedGrid(after) }) : after;
}

/** The grid of an earlier state of the job, as it would be had it followed the model since. */
export function followedGrid(earlier: Json, job: Json): Json | undefined {
  const grid = at(earlier, "/outputs/grid");
  return at(withSpaceFollowing(earlier, changed(job, { "/outputs/grid": grid })), "/outputs/grid");
}

/** About how long the signal takes to be sent, cross the model and come back. */
export function echoTime(job: Json, catalogue: readonly Material[]): number {
  const crossing = sizeOf(coreBox(job, probesOf(job))) / wavelengthsOf(job, catalogue).shortest;
  return (7 + 1.5 * crossing) / frequencyOf(job);
}

export function withTimeFollowing(before: Json, after: Json, catalogue: readonly Material[]): Json {
  if (!isPulse(before) || !isPulse(after)) return after;
  const [pace, period] = [
    echoTime(after, catalogue) / echoTime(before, catalogue),
    frequencyOf(before) / frequencyOf(after),
  ];
  const scaled = (pointer: string, ratio: number): Record<string, Json | undefined> =>
    isBeyond(ratio, NEW_PACE)
      ? { [pointer]: mappedSeries(at(after, pointer), (t) => tidy(t * ratio, 3)) }
      : {};
  if (isBeyond(pace, NEW_PACE)) toast("The time window was scaled with the model.");
  const hasDelay = numberAt(after, "/pulse/signal/delay") !== undefined;
  return changed(after, {
    ...scaled("/pulse/time", pace),
    ...(hasDelay && scaled("/pulse/signal/delay", period)),
  });
}

export function withFollowers(before: Json, after: Json, catalogue: readonly Material[]): Json {
  const tell = (): void => toast("The grid, probes and sources were scaled with the model.");
  return withTimeFollowing(before, withSpaceFollowing(before, after, tell), catalogue);
}
