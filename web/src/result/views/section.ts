// Many traces side by side, with time running down: B-scans and seismogram sections.
import { max, range } from "d3-array";
import { arrayNamed } from "../../api/npz";
import { unitAt } from "../../job/physics";
import { seriesValues } from "../../job/series";
import { memberAlong, nameOfPath, sweepsOf } from "../../job/sweeps";
import { wavesOf } from "../../job/waves";
import type { Axis } from "../../plot/axes";
import { MapChart, type Table } from "../../plot/map";
import type { Settings } from "../../settings";
import {
  checkbox,
  hint,
  indexSelect,
  labelled,
  labelledSelect,
  section,
  slider,
  type Options,
} from "../../ui/controls";
import type { Child } from "../../ui/dom";
import { warningNotes } from "../../ui/notices";
import { chosenMember } from "../choice";
import type { Result } from "../result";
import type { Host, Scene, View } from "../view";
import { envelopeOf, isEven } from "./analytic";
import {
  chosenGather,
  firingElement,
  gatherSelect,
  gathersOf,
  timesOf,
  traceOf,
  type Gather,
} from "./gathers";

const FEWEST_TRACES = 3;
const MOST_WIGGLES = 80;
const STYLES = {
  envelope: "envelope, in decibels",
  wiggles: "wiggles",
  colours: "signed colours",
};
type Style = keyof typeof STYLES;

/** How many decibels a picture shows below its peak, and the slider that sets it. */
export function decibelRange(
  settings: Settings,
  fallback: number,
): { decibels: number; control: HTMLElement } {
  const decibels = Math.max(1, settings.index("decibels", 81, fallback));
  const control = labelled(
    `Range: ${decibels} dB`,
    slider("Range in decibels", 80, decibels, (value) => settings.set({ decibels: value })),
  );
  return { decibels, control };
}

/** The ways of putting traces side by side that this result has. */
function layoutsOf({ job }: Result, gather: Gather | undefined): Options<string> {
  const senders = new Set(wavesOf(job).map((wave) => firingElement(job, wave)));
  const hasEchoes =
    gather?.array === "transducer_trace" &&
    !senders.has(undefined) &&
    senders.size >= FEWEST_TRACES;
  return [
    ...sweepsOf(job).map(({ path }, k) => [`sweep ${k}`, `each ${nameOfPath(path)}`] as const),
    ...(hasEchoes ? [["echoes", "each element's own echo"] as const] : []),
    ...((gather?.receivers.length ?? 0) >= FEWEST_TRACES
      ? [["receivers", "each receiver of one wave"] as const]
      : []),
  ];
}

interface Columns {
  axis: Axis;
  xs: number[];
  traces: number[][];
  /** The settings that lead to a column's own trace. */
  choice: (column: number) => Record<string, number>;
}

export class SectionView implements View {
  readonly title: string;
  readonly compares = "pictures";
  readonly element: HTMLElement;
  private readonly chart: MapChart;

  constructor(private readonly host: Host) {
    this.title = host.result.holds("transducer_trace") ? "B-scan" : "Section";
    this.chart = new MapChart(host.signal);
    this.element = this.chart.element;
  }

  static suits(result: Result): boolean {
    return SectionView.gathers(result).length > 0;
  }

  private static gathers(result: Result): Gather[] {
    return gathersOf(result).filter((gather) => layoutsOf(result, gather).length > 0);
  }

  private get gather(): Gather | undefined {
    return chosenGather(this.host.settings, SectionView.gathers(this.host.result));
  }

  private get layout(): string {
    return this.host.settings.option("across", layoutsOf(this.host.result, this.gather));
  }

  get isWhole(): boolean {
    return this.layout.startsWith("sweep");
  }

  get hasEveryWave(): boolean {
    return this.layout === "echoes";
  }

  needs(): string[] {
    return ["time", ...(this.gather ? [this.gather.array, this.gather.places] : [])];
  }

  show(scene: Scene): Child {
    const [{ gather }, { settings, result }, ys] = [this, this.host, timesOf(scene)];
    if (!gather) return null;
    const { components, receivers } = gather;
    const channel = settings.index("channel", components.length);
    const receiver = settings.index(
      "receiver",
      receivers.length,
      (gather.array === "transducer_trace" && firingElement(scene.job, scene.wave)) || 0,
    );
    const columns = this.columns(scene, gather, receiver, channel);
    const usual: Style = gather.array === "transducer_trace" ? "envelope" : "wiggles";
    const styles = [...new Set<Style>([usual, "colours", "envelope", "wiggles"])]
      .filter(
        (style) =>
          (style !== "envelope" || isEven(ys)) &&
          (style !== "wiggles" || columns.xs.length <= MOST_WIGGLES),
      )
      .map((style) => [style, STYLES[style]] as const);
    const style = settings.option("style", styles);
    const { decibels, control } = decibelRange(settings, 50);
    const gain = settings.index("gain", 61);
    const name =
      components.length > 1
        ? `${gather.quantity.name}, ${components[channel] ?? ""}`
        : gather.quantity.name;
    const traces = style === "envelope" ? columns.traces.map(envelopeOf) : columns.traces;
    const peaks = traces.map((trace) => max(trace, Math.abs) ?? 0);
    const isLevelled = settings.flag("levelled");
    const peak = isLevelled ? 1 : max(peaks) || 1;
    const values = Float64Array.from({ length: ys.length * traces.length }, (_, i) => {
      const column = i % traces.length;
      const value =
        (traces[column]?.[Math.floor(i / traces.length)] ?? NaN) /
        (isLevelled ? peaks[column] || 1 : 1);
      return style === "envelope" ? 20 * Math.log10(Math.max(value / peak, 1e-12)) : value;
    });
    const scale: Pick<Table, "value" | "range"> =
      style === "envelope"
        ? {
            value: { name: `envelope of ${name}`, unit: "dB" },
            range: { floor: -decibels, limit: 0, isClipped: false },
          }
        : {
            value: { name, unit: isLevelled ? "of its peak" : gather.quantity.unit },
            range: { limit: peak / 10 ** (gain / 20), isClipped: gain > 0 },
          };
    this.chart.show({
      ...scale,
      x: columns.axis,
      y: { name: "time", unit: scene.units.time },
      xs: columns.xs,
      ys,
      values,
      isSigned: style !== "envelope",
      isSmooth: [false, true],
      isDownward: true,
      isWiggle: style === "wiggles",
      onPick: ([column]) =>
        settings.set({
          ...columns.choice(column),
          traces: gather.array,
          view: this.title === "B-scan" ? "A-scan" : "Traces",
        }),
    });
    const layouts = layoutsOf(result, gather);
    const missing = columns.traces.filter((trace) => !trace.some(Number.isFinite)).length;
    return section(
      "Show",
      gatherSelect(settings, SectionView.gathers(result)),
      layouts.length > 1 &&
        labelledSelect("A trace for", layouts, this.layout, (across) => settings.set({ across })),
      this.isWhole &&
        receivers.length > 1 &&
        indexSelect("Receiver", receivers, receiver, (chosen) =>
          settings.set({ receiver: chosen }),
        ),
      components.length > 1 &&
        indexSelect("Component", components, channel, (chosen) =>
          settings.set({ channel: chosen }),
        ),
      labelledSelect("Drawn as", styles, style, (chosen) => settings.set({ style: chosen })),
      style === "envelope"
        ? control
        : labelled(
            `Gain: ${gain} dB`,
            slider("Gain", 60, gain, (value) => settings.set({ gain: value })),
          ),
      checkbox("Scale each trace to its own peak", isLevelled, (levelled) =>
        settings.set({ levelled }),
      ),
      warningNotes(
        missing > 0
          ? [`${missing} of these traces have no values, as in a void, and are left blank.`]
          : [],
      ),
      hint("Click a trace to see it alone."),
    );
  }

  private columns(scene: Scene, gather: Gather, receiver: number, channel: number): Columns {
    const { job, waveIndex, units } = scene;
    const trace = (...indices: number[]): number[] =>
      traceOf(arrayNamed(scene.arrays, gather.array).part(...indices), channel);
    if (this.layout === "receivers") {
      const traces = range(gather.receivers.length).map((r) => trace(waveIndex, r));
      return {
        axis: gather.axis,
        xs: gather.positions,
        traces,
        choice: (column) => ({ receiver: column }),
      };
    }
    if (this.layout === "echoes") {
      const xs = wavesOf(job).map((wave) => firingElement(job, wave) ?? 0);
      return {
        axis: gather.axis,
        xs,
        traces: xs.map((e, w) => trace(w, e)),
        choice: (wave) => ({ wave, receiver: xs[wave] ?? 0 }),
      };
    }
    const [sweeps, k] = [sweepsOf(job), Number(this.layout.split(" ")[1])];
    const { path = "", values } = sweeps[k] ?? {};
    const member = (step: number): number =>
      memberAlong(sweeps, chosenMember(this.host.settings, job), k, step);
    const xs = seriesValues(values);
    const traces = xs.map((_, step) => trace(member(step), waveIndex, receiver));
    return {
      axis: { name: nameOfPath(path), unit: unitAt(path, units) },
      xs,
      traces,
      choice: (step) => ({ member: member(step), receiver }),
    };
  }
}
