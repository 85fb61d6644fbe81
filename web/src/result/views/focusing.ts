// The total focusing method. At a point r the image is
//
//   | sum over senders s and receivers e of  a_se(t0 + (|r - x_s| / c_out + |r - x_e| / c_back)) |,
//
// where a_se is the analytic signal of the trace, and t0 the time of the signal's peak.
import { distance } from "../../job/box";
import type { Point } from "../../job/json";
import { pause } from "../../ui/lifetime";
import { analytic } from "./analytic";

export interface Capture {
  elements: readonly Point[];
  /** The element that sends each wave. */
  senders: readonly number[];
  trace: (wave: number, element: number) => number[];
  /** The first time and the step, with the signal's peak at time 0. */
  start: number;
  step: number;
}

/** The page must stay alive, so the work stops for a moment this often. */
const BREATH_MS = 40;

export async function focused(
  capture: Capture,
  points: readonly Point[],
  [out, back]: readonly [number, number],
  signal: AbortSignal,
): Promise<Float64Array> {
  const { elements, senders, start, step } = capture;
  const ways = elements.map((element) =>
    Float64Array.from(points, (point) => distance(element, point) / step),
  );
  const [re, im] = [new Float64Array(points.length), new Float64Array(points.length)];
  let breathed = performance.now();
  for (const [wave, sender] of senders.entries()) {
    const sent = ways[sender]?.map((way) => way / out - start / step) ?? [];
    for (const [element, way] of ways.entries()) {
      const trace = analytic(capture.trace(wave, element));
      const last = trace.re.length - 1;
      for (let p = 0; p < way.length; p++) {
        const place = (sent[p] ?? 0) + (way[p] ?? 0) / back;
        if (!(place >= 0 && place < last)) continue;
        const i = place | 0;
        const t = place - i;
        re[p] = (re[p] ?? 0) + (1 - t) * (trace.re[i] ?? 0) + t * (trace.re[i + 1] ?? 0);
        im[p] = (im[p] ?? 0) + (1 - t) * (trace.im[i] ?? 0) + t * (trace.im[i + 1] ?? 0);
      }
      if (performance.now() - breathed < BREATH_MS) continue;
      await pause(0, signal);
      breathed = performance.now();
    }
  }
  return re.map((value, p) => Math.hypot(value, im[p] ?? 0));
}
