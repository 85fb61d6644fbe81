// A pulse on a grid, as a movie with a trace beneath it. One clock runs both.
import { median } from "d3-array";
import type { NdArray } from "../../api/npz";
import { FieldPicture } from "../../plot/field-picture";
import { LineChart } from "../../plot/lines";
import { colourRange } from "../../plot/raster";
import { button, section, slider } from "../../ui/controls";
import { h, type Child } from "../../ui/dom";
import { measure, tidy } from "../../ui/format";
import { childOf, pause } from "../../ui/lifetime";
import { attempt } from "../../ui/notices";
import { patch } from "../../ui/patch";
import { fieldKindOf } from "../choice";
import type { Host, Scene, View } from "../view";
import { channelsOf, type Component, type Quantity } from "./components";
import { chosenQuantity, Colouring, GRID_ARRAYS, gridOf } from "./field";
import { Frames } from "./frames";
import { timesOf } from "./gathers";
import { TraceChoice } from "./traces";

const FRAME_MS = 40;
/** A movie of more frames than fit in this time skips some as it plays. */
const LONGEST_MS = 16000;
const SCALE_SAMPLES = 7;

interface Film {
  key: string;
  frames: Frames;
  samples: NdArray[];
  loading: AbortController;
}

export class MovieView implements View {
  readonly title = "Movie";
  readonly compares = "pictures";
  readonly element: HTMLElement;
  private readonly clock = h("div", { class: "row tight movie-clock" });
  private readonly figure: FieldPicture;
  private readonly chart: LineChart;
  private film: Film | undefined;
  private shown: { component: Component; times: number[]; unit: string } | undefined;
  private index = 0;
  private playing: AbortController | undefined;

  constructor(private readonly host: Host) {
    this.figure = new FieldPicture(host.signal);
    this.chart = new LineChart(host.signal, host.settings);
    this.element = h(
      "div",
      { class: "view movie" },
      this.figure.element,
      this.clock,
      this.chart.element,
    );
  }

  private get quantity(): Quantity {
    return this.host.result.holds("grid_stress_trace")
      ? chosenQuantity(this.host.settings)
      : "displacement";
  }

  needs(): string[] {
    return [...GRID_ARRAYS, ...new TraceChoice(this.host).needs()];
  }

  async show(scene: Scene): Promise<Child> {
    const { settings, result } = this.host;
    const isFirst = !this.film;
    const { frames, samples } = await this.load(scene);
    const colouring = new Colouring(settings, scene, this.quantity);
    const { component, unit } = colouring;
    // The source's first instants would leave all later frames blank, so a middling frame sets the scale.
    const limits = samples.map(
      (frame) => colourRange(channelsOf(frame, component), undefined, 0).limit,
    );
    const lively = limits.filter((limit) => limit > 1e-2 * Math.max(...limits));
    const limit = colouring.limit ?? tidy(median(lively) ?? 1, 2);
    const times = timesOf(scene);
    this.shown = { component, times, unit: scene.units.time };
    if (!this.playing)
      this.index = settings.index("frame", frames.count, Math.floor(frames.count / 3));
    this.figure.show({
      job: scene.job,
      wave: scene.wave,
      field: {
        ...gridOf(scene),
        channels: channelsOf(await frames.frame(this.index, false), component),
      },
      unit,
      range: { limit, isClipped: true },
      title: `${fieldKindOf(scene.job)} ${component.symbol}`,
      kind: "real",
    });
    const traces = new TraceChoice(this.host, scene).of(scene);
    this.chart.element.hidden = !traces;
    if (traces)
      this.chart.show({
        ...traces.chart,
        y: { ...traces.chart.y, name: "trace" },
        mark: times[this.index],
        onPick: (i) => this.seek(i),
      });
    if (
      isFirst &&
      !settings.flag("frame") &&
      !matchMedia("(prefers-reduced-motion: reduce)").matches
    )
      this.play();
    this.drawClock();
    return [
      colouring.controls(result.holds("grid_stress_trace")),
      traces && section("Trace", traces.controls),
    ];
  }

  private async load(scene: Scene): Promise<Film> {
    const array = this.quantity === "stress" ? "grid_stress_trace" : "grid_trace";
    const key = `${scene.source} ${scene.waveIndex} ${array}`;
    if (this.film?.key === key) return this.film;
    this.stop();
    this.film?.loading.abort();
    const loading = childOf(this.host.signal);
    const frames = new Frames(scene, array, this.host.result.shapeOf(array), loading.signal);
    return (this.film = { key, frames, loading, samples: await frames.samples(SCALE_SAMPLES) });
  }

  private drawClock(): void {
    const { times = [], unit = "" } = this.shown ?? {};
    patch(
      this.clock,
      button(
        this.playing ? "Pause" : "Play",
        () => (this.playing ? this.seek(this.index) : this.play()),
        { class: "play" },
      ),
      slider("Time", times.length - 1, this.index, (index) => this.seek(index)),
      h("output", { class: "clock-label" }, `t = ${measure(times[this.index] ?? NaN, unit)}`),
    );
  }

  /** The clock and the picture change together, when the frame has come. */
  private async showFrame(index: number, isWanted: () => boolean): Promise<void> {
    const frame = await this.film?.frames.frame(index, this.playing !== undefined);
    if (!frame || !this.shown || !isWanted()) return;
    this.index = index;
    this.figure.showFrame(channelsOf(frame, this.shown.component));
    this.chart.markAt(this.shown.times[index]);
    this.drawClock();
  }

  private stop(): void {
    this.playing?.abort();
    this.playing = undefined;
  }

  private seek(index: number): void {
    const { settings } = this.host;
    this.stop();
    settings.note({ frame: index });
    attempt(this.showFrame(index, () => !this.playing && settings.number("frame") === index));
  }

  private play(): void {
    const { signal } = (this.playing = childOf(this.host.signal));
    const count = this.film?.frames.count ?? 1;
    const stride = Math.ceil((count * FRAME_MS) / LONGEST_MS);
    const run = async (): Promise<void> => {
      while (this.element.isConnected) {
        const next = document.hidden
          ? undefined
          : this.showFrame((this.index + stride) % count, () => !signal.aborted);
        await Promise.all([next, pause(FRAME_MS, signal)]);
      }
      this.stop();
    };
    attempt(run());
    this.drawClock();
  }
}
