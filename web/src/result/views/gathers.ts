// A pulse's traces, whatever recorded them: elements, receivers or far directions.
import { range } from "d3-array";
import { arrayNamed, type NdArray } from "../../api/npz";
import { boxOf, lengthsAlong } from "../../job/box";
import { probesOf } from "../../job/grid";
import { at, type Json, type Point } from "../../job/json";
import { unitsOf } from "../../job/physics";
import { seriesValues } from "../../job/series";
import { transducersOf } from "../../job/transducers";
import { asSource, describePoint } from "../../job/waves";
import type { Axis } from "../../plot/axes";
import type { Settings } from "../../settings";
import { labelledSelect } from "../../ui/controls";
import type { Child } from "../../ui/dom";
import { number } from "../../ui/format";
import { fieldKindOf } from "../choice";
import type { Result } from "../result";
import type { Scene } from "../view";
import { componentNames } from "./components";

/** An array of axes [wave, receiver, time] or [wave, receiver, time, component]. */
export interface Gather {
  array: string;
  /** The array that says where its receivers are. */
  places: string;
  quantity: Axis;
  components: string[];
  receivers: string[];
  /** Where each receiver stands along `axis`. */
  positions: number[];
  axis: Axis;
}

/** Points in a row are placed by x, in a borehole by y, and otherwise by the way along them. */
export function rowOf(points: readonly Point[], unit: string): { positions: number[]; axis: Axis } {
  const { x0, x1, y0, y1 } = boxOf(points);
  const k = x1 - x0 >= y1 - y0 ? 0 : 1;
  const steps = points.slice(1).map((point, i) => Math.sign(point[k] - (points[i]?.[k] ?? 0)));
  if (steps.every((step) => step !== 0 && step === steps[0]))
    return {
      positions: points.map((point) => point[k]),
      axis: { name: k === 0 ? "x" : "y", unit },
    };
  return { positions: lengthsAlong(points), axis: { name: "distance along the receivers", unit } };
}

/** Elements are counted through all transducers, as in a result. */
export function elementsOf(
  job: Json,
): Pick<Gather, "quantity" | "receivers" | "positions" | "axis"> {
  const [all, units] = [transducersOf(job), unitsOf(job)];
  const receivers = all.flatMap(({ elements, index }) =>
    elements.map((_, e) => `Element ${e}${all.length > 1 ? ` of transducer ${index}` : ""}`),
  );
  const immersed = all.filter((transducer) => transducer.isImmersed).length;
  const quantity =
    immersed === 0
      ? { name: "mean displacement", unit: units.length }
      : immersed === all.length
        ? { name: "mean pressure", unit: units.stress }
        : { name: "mean displacement or pressure", unit: "" };
  return {
    quantity,
    receivers,
    positions: range(receivers.length),
    axis: { name: "element", unit: "", isCount: true },
  };
}

/** The index, among all elements, of the one that fires a wave alone. */
export function firingElement(job: Json, wave: Json | undefined): number | undefined {
  const source = asSource("transducer", wave);
  const before = transducersOf(job).filter(({ index }) => index < (source?.index ?? 0));
  return source?.element === undefined
    ? undefined
    : before.reduce((sum, { elements }) => sum + elements.length, source.element);
}

export function gathersOf(result: Result, job = result.job): Gather[] {
  const units = unitsOf(job);
  const receivers = probesOf(job).map(
    (point, p) => `Point ${p}: ${describePoint(point, units.length)}`,
  );
  const atPoints = { places: "points", receivers, ...rowOf(probesOf(job), units.length) };
  const angles = seriesValues(at(job, "/outputs/far_field/angles_deg"));
  const far = (wave: string): Gather => ({
    array: `far_${wave.toLowerCase()}_trace`,
    places: "far_angles_deg",
    quantity: { name: `far ${wave} wave`, unit: units.farField },
    components: [wave],
    receivers: angles.map((angle) => `${number(angle)}°`),
    positions: angles,
    axis: { name: "direction", unit: "°" },
  });
  const field = (quantity: "displacement" | "stress", array: string, unit: string): Gather => ({
    ...atPoints,
    array,
    quantity: { name: `${fieldKindOf(job)} ${quantity}`, unit },
    components: componentNames(quantity, job),
  });
  return [
    {
      ...elementsOf(job),
      array: "transducer_trace",
      places: "transducer_centers",
      components: ["signal"],
    },
    field("displacement", "points_trace", units.length),
    field("stress", "points_stress_trace", units.stress),
    far("P"),
    far("S"),
  ].filter(({ array }) => result.holds(array));
}

export function chosenGather(settings: Settings, gathers: readonly Gather[]): Gather | undefined {
  return gathers.find(({ array }) => array === settings.text("traces")) ?? gathers[0];
}

export function gatherSelect(settings: Settings, gathers: readonly Gather[]): Child {
  const options = gathers.map(
    ({ array, quantity }) =>
      [array, array === "transducer_trace" ? "the elements' signals" : quantity.name] as const,
  );
  const choose = (traces: string): void =>
    settings.set({ traces, receiver: undefined, channel: undefined });
  return (
    gathers.length > 1 &&
    labelledSelect("Traces of", options, chosenGather(settings, gathers)?.array ?? "", choose)
  );
}

/** One component of the trace in `recording`, whose axes are [time] or [time, component]. */
export function traceOf(recording: NdArray, component: number): number[] {
  const width = recording.shape[1] ?? 1;
  return range(recording.length).map((i) => recording.re(i * width + component));
}

export function timesOf(scene: Scene): number[] {
  const times = arrayNamed(scene.arrays, "time");
  return (times.shape.length > 1 ? times.part(0) : times).reals();
}
