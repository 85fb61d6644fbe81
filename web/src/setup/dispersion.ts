// Choosing a guided mode from the dispersion curves of the layers.
import { max, range } from "d3-array";
import { arrayNamed, type Arrays } from "../api/npz";
import { getArrays } from "../api/routes";
import { discard, solveThrowaway } from "../api/watch";
import { at, changed, numberAt, type Json } from "../job/json";
import { BACKGROUND } from "../job/layers";
import { frequencyOf, isPulse, shownPhaseSpeed, unitsOf } from "../job/physics";
import { isFrequencySwept } from "../job/sweeps";
import { LineChart } from "../plot/lines";
import { checkbox, hint, row, segmented } from "../ui/controls";
import { ask } from "../ui/dialog";
import { fill, h } from "../ui/dom";
import { measure, tidy } from "../ui/format";
import { attempt, errorNote } from "../ui/notices";
import { patch } from "../ui/patch";
import { draft } from "./draft";

/** The curves run from 0 to twice the job's frequency, which is itself one of their points. */
const STEPS = 40;
const SPEEDS = [
  ["phase", "Phase speed"],
  ["group", "Group speed"],
] as const;

/** The layers alone, with nothing in them to mesh. */
function dispersionJob(job: Json, frequencies: number[]): Json {
  const model = changed(
    {},
    {
      "/background": at(job, BACKGROUND),
      "/motion": at(job, "/model/motion"),
      "/frequency": frequencies[0],
    },
  );
  return {
    model,
    incident: [{ type: "guided", mode: 0 }],
    outputs: { boundary: false, modes: true },
    sweep: { path: "/model/frequency", values: frequencies },
    placement: "local",
  };
}

async function solveModes(job: Json, signal: AbortSignal): Promise<Arrays> {
  const record = await solveThrowaway(job, signal, () => undefined);
  return getArrays(record.id, { arrays: "mode_wavenumber,mode_group_speed" }, signal).finally(
    () => void discard(record),
  );
}

export async function pickMode(pointer: string): Promise<void> {
  const { job } = draft;
  const [own, units, open] = [frequencyOf(job), unitsOf(job), new AbortController()];
  const frequencies = range(1, 2 * STEPS + 1).map((i) =>
    i === STEPS ? own : tidy((own * i) / STEPS, 4),
  );
  const mayRetune = !isPulse(job) && !isFrequencySwept(job);
  const [chart, controls] = [new LineChart(open.signal), h("div", { class: "stack" })];
  const body = h("div", { class: "dispersion" }, hint("Finding the modes…"));
  const state = {
    mode: numberAt(job, `${pointer}/mode`) ?? 0,
    step: STEPS - 1,
    retunes: false,
    speed: "phase",
  };

  function draw(arrays: Arrays): void {
    const [wavenumbers, groups] = [
      arrayNamed(arrays, "mode_wavenumber"),
      arrayNamed(arrays, "mode_group_speed"),
    ];
    const fastest = max(groups.reals()) ?? 0;
    const omega = (i: number): number => 2 * Math.PI * (frequencies[i] ?? NaN);
    const phase = (i: number, m: number): number => omega(i) / Math.abs(wavenumbers.part(i).re(m));
    const speed = (i: number, m: number): number =>
      state.speed === "group"
        ? groups.part(i).re(m)
        : shownPhaseSpeed(omega(i), wavenumbers.part(i).re(m), fastest);
    const set = (change: Partial<typeof state>): void => {
      Object.assign(state, change);
      draw(arrays);
    };
    const step = state.retunes ? state.step : STEPS - 1;
    const exists = !Number.isNaN(phase(step, state.mode));
    const where = `Mode ${state.mode} at ${measure(frequencies[step] ?? NaN, units.frequency)}`;
    chart.show({
      x: { name: "frequency", unit: units.frequency },
      y: { name: `${state.speed} speed`, unit: units.speed },
      xs: frequencies,
      curves: range(wavenumbers.shape[1] ?? 0).map((m) => ({
        name: `mode ${m}`,
        values: frequencies.map((_, i) => speed(i, m)),
        isDashed: m !== state.mode,
      })),
      mark: frequencies[step],
      onPick: (i, mode) => mode >= 0 && set({ mode, step: i }),
    });
    patch(
      controls,
      row(
        segmented("Speed", SPEEDS, state.speed as "phase", (chosen) => set({ speed: chosen })),
        mayRetune &&
          checkbox("Take the frequency of the click too", state.retunes, (retunes) =>
            set({ retunes }),
          ),
      ),
      exists
        ? h(
            "p",
            { role: "status" },
            `${where}: phase speed ${measure(phase(step, state.mode), units.speed)}, group speed ${measure(groups.part(step).re(state.mode), units.speed)}.`,
          )
        : errorNote(`${where} does not travel.`),
      hint(
        "Click a curve. Modes count from the slowest at each frequency, so numbers swap where curves cross.",
      ),
    );
  }

  const show = (arrays: Arrays): void => {
    fill(body, chart.element, controls);
    draw(arrays);
  };
  attempt(solveModes(dispersionJob(job, frequencies), open.signal).then(show), (message) =>
    fill(body, errorNote(message)),
  );
  const choice = await ask("The layers' guided modes", body, ["Send this mode"]);
  open.abort();
  const frequency = state.retunes && {
    "/model/omega": undefined,
    "/model/frequency": frequencies[state.step],
  };
  if (choice) draft.edit({ [`${pointer}/mode`]: state.mode, ...frequency });
}
