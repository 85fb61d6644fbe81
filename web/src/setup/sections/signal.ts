// The frequency, or the pulse that takes its place.
import { at, changed, nameAt, numberAt, type Json } from "../../job/json";
import { frequencyOf, isPulse } from "../../job/physics";
import { sweepsOf } from "../../job/sweeps";
import { labelledSelect, section, segmented, stack } from "../../ui/controls";
import type { Child } from "../../ui/dom";
import { tidy } from "../../ui/format";
import { draft } from "../draft";
import { fieldRow, listField, numberField, placeFor, seriesField } from "../fields";
import { echoTime, followedGrid, mappedSeries, withTimeFollowing } from "../following";
import { withSweepPaths, withSweeps } from "../removal";
import { withReceiver } from "../sources";

const KINDS = [
  ["single", "One frequency"],
  ["pulse", "Pulse"],
] as const;
const SIGNALS = [
  ["ricker", "Ricker wavelet"],
  ["gaussian", "Gaussian pulse"],
  ["tone_burst", "Tone burst"],
  ["samples", "Samples"],
] as const;
const [CYCLES, RADIANS, SIGNAL] = ["/model/frequency", "/model/omega", "/pulse/signal"];
const COUNTINGS = [
  [CYCLES, "cycles, f"],
  [RADIANS, "radians, ω"],
] as const;
/** Outputs that cost a pulse far more than one frequency, or that it has not: each kind has its own. */
const OWN_OUTPUTS = ["grid", "far_field", "stress", "boundary", "modes"].map(
  (key) => `/outputs/${key}`,
);
const SAMPLES_A_PERIOD = 16;

const isFrequency = (path: string): boolean => path === CYCLES || path === RADIANS;

/** Samples have no frequency, so the last one known is kept for them. */
function frequency(): number {
  const known = frequencyOf(draft.job) || Number(draft.shelf.get("frequency"));
  draft.shelf.set("frequency", known || 0.25 / (numberAt(draft.job, `${SIGNAL}/dt`) ?? 0.25));
  return Number(draft.shelf.get("frequency"));
}

function newSignal(type: (typeof SIGNALS)[number][0], f: number): Json {
  if (type === "samples")
    return { type, dt: tidy(0.25 / f, 2), values: [0, 0.3, 1, 0, -1, -0.3, 0] };
  return { type, frequency: f, ...(type === "tone_burst" && { cycles: 3 }) };
}

function chooseSignal(type: (typeof SIGNALS)[number][0]): void {
  const f = frequency();
  draft.shelf.set(
    `signal ${nameAt(draft.job, `${SIGNAL}/type`) ?? ""} at ${f}`,
    at(draft.job, SIGNAL),
  );
  draft.edit({ [SIGNAL]: draft.shelf.get(`signal ${type} at ${f}`) ?? newSignal(type, f) });
}

function newPulse(job: Json, f: number): Json {
  const signal = newSignal("ricker", f);
  const stop = tidy(echoTime(changed(job, { [SIGNAL]: signal }), draft.catalogue) || 15 / f, 2);
  return {
    signal,
    time: { start: 0, stop, count: Math.min(4000, Math.ceil(SAMPLES_A_PERIOD * stop * f)) + 1 },
  };
}

/** What only the other kind of job has is put aside, and comes back with it. */
function switchKind(toPulse: boolean): void {
  const [f, left] = [frequency(), draft.job];
  const earlier = draft.shelf.get(toPulse ? "pulse" : "harmonic");
  const isRetuned = earlier !== undefined && tidy(frequencyOf(earlier) || f, 12) !== tidy(f, 12);
  draft.shelf.set(toPulse ? "harmonic" : "pulse", left);
  const own = [...OWN_OUTPUTS, "/pulse", CYCLES, RADIANS].map(
    (pointer) => [pointer, at(earlier, pointer)] as const,
  );
  let job = withSweepPaths(changed(left, Object.fromEntries(own)), (path) =>
    isFrequency(path) ? undefined : path,
  );
  if (earlier !== undefined) job = changed(job, { "/outputs/grid": followedGrid(earlier, job) });
  if (toPulse) {
    job = withReceiver(job);
    if (earlier === undefined) job = changed(job, { "/pulse": newPulse(job, f) });
    else
      job = withTimeFollowing(
        earlier,
        isRetuned ? changed(job, { [`${SIGNAL}/frequency`]: f }) : job,
        draft.catalogue,
      );
  } else {
    const sweeps = (from: Json, keep: (path: string) => boolean): Json[] =>
      sweepsOf(from).flatMap(({ pointer, path }) =>
        keep(path) ? [at(from, pointer) ?? null] : [],
      );
    job = withSweeps(job, [...sweeps(job, () => true), ...sweeps(earlier ?? null, isFrequency)]);
    if (earlier === undefined || isRetuned)
      job = changed(job, { [RADIANS]: undefined, [CYCLES]: f });
  }
  draft.replace(job);
}

function frequencyFields(): HTMLElement {
  const isInRadians =
    at(draft.job, RADIANS) !== undefined ||
    sweepsOf(draft.job).some(({ path }) => path === RADIANS);
  const pointer = isInRadians ? RADIANS : CYCLES;
  const choose = (chosen: string): void => {
    const convert = (value: number): number =>
      tidy(chosen === RADIANS ? value * 2 * Math.PI : value / (2 * Math.PI), 15);
    const back = (value: number): number =>
      chosen === RADIANS ? convert(value) : tidy(convert(value), 13);
    let job = changed(draft.job, {
      [pointer]: undefined,
      [chosen]: mappedSeries(at(draft.job, pointer), back),
    });
    for (const sweep of sweepsOf(job).filter(({ path }) => path === pointer))
      job = changed(job, {
        [sweep.pointer]: { path: chosen, values: mappedSeries(sweep.values, back) ?? [] },
      });
    draft.replace(job);
  };
  return fieldRow(
    numberField("Frequency", pointer),
    labelledSelect("Counted in", COUNTINGS, pointer, choose),
  );
}

function pulseFields(): Child {
  const type = nameAt(draft.job, `${SIGNAL}/type`) ?? "";
  const fields =
    type === "samples"
      ? [numberField("Time step", `${SIGNAL}/dt`), listField("Values", `${SIGNAL}/values`)]
      : [
          numberField("Frequency", `${SIGNAL}/frequency`),
          type === "tone_burst" && numberField("Cycles", `${SIGNAL}/cycles`),
          type === "gaussian" &&
            numberField("Bandwidth", `${SIGNAL}/bandwidth`, { fallback: "0.6" }),
          numberField("Delay", `${SIGNAL}/delay`, { fallback: "default" }),
        ];
  return [
    labelledSelect("Signal", SIGNALS, type, chooseSignal),
    placeFor(SIGNAL, fieldRow(fields)),
    seriesField("Time", "/pulse/time"),
  ];
}

export function signalSection(): HTMLElement {
  const kind = isPulse(draft.job) ? "pulse" : "single";
  const choose = (chosen: string): void => {
    if (chosen !== kind) switchKind(chosen === "pulse");
  };
  return section(
    "Frequency",
    segmented("Signal in time", KINDS, kind, choose),
    kind === "pulse" ? placeFor("/pulse", stack(pulseFields())) : frequencyFields(),
  );
}
