// The time traces of a pulse, one receiver at a time: A-scans and seismograms.
import { max, min, range } from "d3-array";
import { arrayNamed } from "../../api/npz";
import { distance, radians } from "../../job/box";
import { partCorners, probesOf } from "../../job/grid";
import type { Point } from "../../job/json";
import { elasticOf } from "../../job/materials";
import { materialsOf } from "../../job/physics";
import { stateAt } from "../../job/regions";
import { sourcesOf, type Source } from "../../job/waves";
import { LineChart, type Curve, type Curves } from "../../plot/lines";
import { sketch } from "../../plot/sketch";
import { checkbox, indexSelect, section } from "../../ui/controls";
import { fill, h, type Child } from "../../ui/dom";
import { measure } from "../../ui/format";
import { successive } from "../../ui/lifetime";
import { warningNotes } from "../../ui/notices";
import { fieldKindOf } from "../choice";
import { overlaid } from "../compare";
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

const MOST_POINTS_TOGETHER = 8;

/** How far the wave must go to reach a point, at the least. */
function wayTo(source: Source, point: Point): number {
  if (source.kind === "plane")
    return point[0] * Math.cos(radians(source.angle)) + point[1] * Math.sin(radians(source.angle));
  return "position" in source ? distance(source.position, point) : 0;
}

function whyEmpty(
  host: Host,
  scene: Scene,
  point: Point | undefined,
  values: readonly number[],
): string | undefined {
  const { job, wave, units } = scene;
  if (!values.some(Number.isFinite))
    return point && stateAt(job, point) === "void"
      ? "This receiver lies in a void, where there is no field."
      : "The solver gives no value here, as on a source itself.";
  const fastest =
    max(materialsOf(job), (material) => elasticOf(material, host.catalogue).c_p) ?? NaN;
  const arrival = point
    ? (min(sourcesOf(wave), (source) => wayTo(source, point)) ?? 0) / fastest
    : 0;
  if (arrival > 0 && arrival > (max(timesOf(scene)) ?? 0))
    return `The window ends before the wave can be here, at ${measure(arrival, units.time, 3)} or later. What shows is rounding.`;
  if (values.some((value) => value !== 0)) return undefined;
  return fieldKindOf(job) === "scattered" && partCorners(job).length === 0
    ? "Nothing in this model scatters, so the scattered field is 0."
    : "Nothing arrives here within the window.";
}

/** The traces that the page's settings choose, and the controls that choose them. */
export class TraceChoice {
  private readonly gathers: Gather[];
  private readonly gather: Gather | undefined;

  constructor(
    private readonly host: Host,
    scene?: Scene,
  ) {
    this.gathers = gathersOf(host.result, scene?.job);
    this.gather = chosenGather(host.settings, this.gathers);
  }

  needs(): string[] {
    return ["time", ...(this.gather ? [this.gather.array, this.gather.places] : [])];
  }

  of(scene: Scene): { chart: Curves; controls: Child; doubt: string | undefined } | undefined {
    const [{ gather }, { settings }, xs] = [this, this.host, timesOf(scene)];
    if (!gather) return undefined;
    const { receivers, components, array } = gather;
    const together =
      receivers.length > 1 && receivers.length <= MOST_POINTS_TOGETHER ? components : [];
    const names = [...receivers, ...together.map((name) => `${name} at every one`)];
    const own = array === "transducer_trace" ? firingElement(scene.job, scene.wave) : 0;
    const chosen = settings.index("receiver", names.length, own ?? 0);
    const hasEnvelope =
      isEven(xs) &&
      settings.text("envelope") !== "no" &&
      (array === "transducer_trace" || settings.flag("envelope"));
    const curvesOf = ({ arrays, waveIndex }: Scene): Curve[] => {
      const trace = (r: number, k: number): number[] =>
        traceOf(arrayNamed(arrays, array).part(waveIndex, r), k);
      const curves =
        chosen < receivers.length
          ? components.map((name, k) => ({ name, values: trace(chosen, k) }))
          : range(receivers.length).map((r) => ({
              name: receivers[r]?.split(":")[0] ?? "",
              values: trace(r, chosen - receivers.length),
            }));
      const envelopes = curves.map(({ name, values }, series) => ({
        name: curves.length > 1 ? `${name} envelope` : "envelope",
        values: envelopeOf(values),
        series,
        isDashed: true,
      }));
      return hasEnvelope ? [...curves, ...envelopes] : curves;
    };
    const curves = overlaid(scene, curvesOf);
    const point = gather.places === "points" ? probesOf(scene.job)[chosen] : undefined;
    return {
      chart: { x: { name: "time", unit: scene.units.time }, y: gather.quantity, xs, curves },
      doubt: whyEmpty(
        this.host,
        scene,
        point,
        curves.flatMap(({ values }) => values),
      ),
      controls: [
        gatherSelect(settings, this.gathers),
        indexSelect("Trace", names, chosen, (receiver) => settings.set({ receiver })),
        isEven(xs) &&
          checkbox("Envelope", hasEnvelope, (on) => settings.set({ envelope: on || "no" })),
      ],
    };
  }
}

export class TraceView implements View {
  readonly title: string;
  readonly compares = "curves";
  readonly element: HTMLElement;
  private readonly chart: LineChart;
  private readonly notes = h("div");
  private readonly model = h("div", { class: "view inset" });
  private readonly nextSketch: () => AbortSignal;

  constructor(private readonly host: Host) {
    this.title = host.result.holds("transducer_trace") ? "A-scan" : "Traces";
    this.chart = new LineChart(host.signal, host.settings);
    this.nextSketch = successive(host.signal);
    this.element = h("div", { class: "view traces" }, this.notes, this.chart.element, this.model);
  }

  needs(): string[] {
    return new TraceChoice(this.host).needs();
  }

  show(scene: Scene): Child {
    const traces = new TraceChoice(this.host, scene).of(scene);
    if (!traces) return null;
    fill(this.notes, traces.doubt && warningNotes([traces.doubt]));
    fill(this.model, sketch(scene.job, this.nextSketch()));
    this.chart.show(traces.chart);
    return section("Show", traces.controls);
  }
}
