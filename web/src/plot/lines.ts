// Curves over a shared x, with a legend that reads out the values under the pointer.
import { extent, range } from "d3-array";
import { scaleLinear, scaleLog } from "d3-scale";
import { line } from "d3-shape";
import type { Settings } from "../settings";
import { button } from "../ui/controls";
import { fill, h, onResize, svg, type Child } from "../ui/dom";
import { ARROWS, drag } from "../ui/drag";
import { measure, tidy } from "../ui/format";
import { greatest, least, leastIndex } from "../ui/least";
import { patch } from "../ui/patch";
import { drawAxes, MARGIN, pixelOf, type Axis, type Scale } from "./axes";

export interface Curve {
  name: string;
  values: readonly number[];
  /** For a curve that is apt to lie on another. */
  isDashed?: boolean;
  /** Its colour, if that is not the one of its place in the list. */
  series?: number;
}

export interface Curves {
  x: Axis;
  y: Axis;
  xs: readonly number[];
  curves: readonly Curve[];
  /** An x that is marked with a line. */
  mark?: number;
  /** Told the index under the pointer. */
  onRead?: (index: number) => void;
  /** Told the index that is clicked, and the curve nearest to the click. */
  onPick?: (index: number, curve: number) => void;
}

/** The settings in which a chart keeps its zoom and its scales. */
export const CHART_KEYS = ["zoom", "logx", "logy"];

const SERIES_STYLES = 8;
const MOST_DOTS = 40;

/** The indices worth drawing: of those that share a pixel's column, the lowest and the highest. */
function thinned(order: number[], columns: number[], values: readonly number[]): number[] {
  const value = (i: number): number => values[i] ?? NaN;
  const runs: number[][] = [];
  const column = (i: number | undefined): number => Math.floor(columns[i ?? -1] ?? NaN);
  order.forEach((i, k) => {
    if (column(i) === column(order[k - 1])) runs.at(-1)?.push(i);
    else runs.push([i]);
  });
  return runs.flatMap((run) => {
    const kept = [run[0], least(run, value), greatest(run, value)];
    return run.filter((i) => kept.includes(i));
  });
}

function scaleOver(values: readonly number[], log: boolean | undefined): Scale {
  const [low = 1, high = 1] = extent(log ? values.filter((value) => value > 0) : values);
  if (log) return scaleLog().domain(low < high ? [low, high] : [low / 10, high * 10]);
  const spare = low < high ? 0 : Math.abs(low) || 1;
  return scaleLinear().domain([low - spare, high + spare]);
}

const seriesOf = (curve: Curve, k: number): string =>
  `series-${(curve.series ?? k) % SERIES_STYLES}`;

export class LineChart {
  private readonly surface = svg("svg", { tabindex: 0, role: "img" });
  private readonly drawing = h("div", { class: "drawing" }, this.surface);
  private readonly legend = h("div", { class: "readout" });
  private readonly tools = h("div", { class: "chart-tools" });
  readonly element = h(
    "figure",
    { class: "chart" },
    this.drawing,
    h("div", { class: "chart-foot" }, this.legend, this.tools),
  );
  private readonly cursor = svg("g", { class: "cursor" });
  private readonly marker = svg("path", { class: "marker" });
  private readonly band = svg("path", { class: "band" });
  private chart: Curves | undefined;
  private x: Scale = scaleLinear();
  private y: Scale = scaleLinear();
  /** Indices by rising x, and the place among them that is being read. */
  private order: number[] = [];
  private rank: number | undefined;

  /** Without `settings` it has neither zoom nor a choice of scales. */
  constructor(
    signal: AbortSignal,
    private readonly settings?: Settings,
  ) {
    onResize(this.drawing, signal, () => this.draw());
    this.surface.addEventListener("pointermove", (event) => this.point(event));
    this.surface.addEventListener("pointerdown", (event) => this.press(event));
    this.surface.addEventListener("dblclick", () => this.note({ zoom: undefined }));
    this.surface.addEventListener("keydown", (event) => this.key(event));
  }

  show(chart: Curves): void {
    if (chart.xs.length !== this.chart?.xs.length) this.rank = undefined;
    this.chart = chart;
    this.order = range(chart.xs.length).sort((a, b) => (chart.xs[a] ?? 0) - (chart.xs[b] ?? 0));
    this.surface.setAttribute(
      "aria-label",
      `${chart.y.name} against ${chart.x.name}. The arrow keys read the values.`,
    );
    this.draw();
  }

  markAt(value: number | undefined): void {
    if (this.chart) this.chart.mark = value;
    const column = this.x(value ?? NaN) ?? NaN;
    this.marker.setAttribute(
      "d",
      Number.isFinite(column) ? `M${column},${this.y.range().join("V")}` : "",
    );
  }

  private column(i: number | undefined): number {
    return this.x(this.chart?.xs[i ?? -1] ?? NaN) ?? NaN;
  }

  /** On a logarithmic axis, a signed curve shows its size. */
  private row(curve: Curve, i: number): number {
    const value = curve.values[i] ?? NaN;
    return this.y(this.settings?.flag("logy") ? Math.abs(value) : value) ?? NaN;
  }

  private dot(curve: Curve, k: number, i: number, r: number): Child {
    const [cx, cy] = [this.column(i), this.row(curve, i)];
    return (
      Number.isFinite(cx + cy) && svg("circle", { class: `dot ${seriesOf(curve, k)}`, cx, cy, r })
    );
  }

  private note(changes: Parameters<Settings["note"]>[0]): void {
    this.settings?.note(changes);
    this.draw();
  }

  private get zoom(): number[] | undefined {
    const ends = this.settings?.text("zoom")?.split("~").map(Number) ?? [];
    return ends.length === 2 && (ends[0] ?? NaN) < (ends[1] ?? NaN) ? ends : undefined;
  }

  private drawTools(canLogX: boolean): void {
    const toggle = (label: string, key: string): HTMLElement =>
      button(label, () => this.note({ [key]: !this.settings?.flag(key) }), {
        class: "quiet",
        "aria-pressed": String(this.settings?.flag(key)),
      });
    const whole = button(
      this.zoom ? "Show all" : "Drag to zoom",
      () => this.note({ zoom: undefined }),
      {
        class: "quiet",
        disabled: !this.zoom,
      },
    );
    patch(
      this.tools,
      this.settings && [whole, canLogX && toggle("Log x", "logx"), toggle("Log y", "logy")],
    );
  }

  private draw(): void {
    if (!this.chart) return;
    const { xs, curves } = this.chart;
    const canLogX = xs.every((value) => value > 0);
    const [logX, logY] = [canLogX && this.settings?.flag("logx"), this.settings?.flag("logy")];
    this.drawTools(canLogX);
    this.read();
    if (this.drawing.clientWidth === 0) return;
    const [left, right, bottom] = [
      MARGIN.left,
      this.drawing.clientWidth - MARGIN.right,
      this.drawing.clientHeight - MARGIN.bottom,
    ];
    this.x = scaleOver(this.zoom ?? xs, logX).range([left, right]);
    const columns = xs.map((_, i) => this.column(i));
    const isInside = (i: number | undefined): boolean =>
      Math.abs((columns[i ?? -1] ?? NaN) - (left + right) / 2) <= (right - left) / 2 + 1;
    const seen = this.order.filter((i, k) =>
      [i, this.order[k - 1], this.order[k + 1]].some(isInside),
    );
    const values = curves.flatMap((curve) => seen.map((i) => curve.values[i] ?? NaN));
    this.y = scaleOver(logY ? values.map(Math.abs) : [...values, 0], logY)
      .nice()
      .range([bottom, MARGIN.top]);
    const paths = curves.map((curve, k) => {
      const shape = line<number>()
        .defined((i) => Number.isFinite(this.row(curve, i)))
        .x((i) => columns[i] ?? 0)
        .y((i) => this.row(curve, i));
      const d = shape(thinned(seen, columns, curve.values)) ?? "";
      return [
        svg("path", {
          class: `curve ${seriesOf(curve, k)}`,
          d,
          "stroke-dasharray": curve.isDashed && "6 4",
        }),
        seen.length <= MOST_DOTS && seen.map((i) => this.dot(curve, k, i, 2.5)),
      ];
    });
    const [x, width, height] = [left - 3, right - left + 6, bottom + 3];
    const clipped = svg(
      "svg",
      { x, width, height, viewBox: `${x} 0 ${width} ${height}` },
      this.band,
      this.marker,
      paths,
      this.cursor,
    );
    const name =
      logY && values.some((value) => value < 0)
        ? `size of ${this.chart.y.name}`
        : this.chart.y.name;
    fill(
      this.surface,
      drawAxes(
        this.x,
        this.y,
        { ...this.chart.x, log: logX },
        { ...this.chart.y, name, log: logY },
      ),
      clipped,
    );
    this.markAt(this.chart.mark);
    this.read();
  }

  private read(): void {
    if (!this.chart) return;
    const { xs, curves, x, y } = this.chart;
    const i = this.order[this.rank ?? -1];
    const text = (values: readonly number[], unit: string): HTMLElement =>
      h("output", {}, i === undefined ? "" : measure(values[i] ?? NaN, unit));
    fill(
      this.legend,
      curves.map((c, k) =>
        h(
          "span",
          { class: `key ${seriesOf(c, k)} ${c.isDashed ? "dashed" : ""}` },
          c.name,
          text(c.values, y.unit),
        ),
      ),
      i !== undefined && h("span", {}, `at ${x.name}`, text(xs, x.unit)),
    );
    if (i === undefined || !Number.isFinite(this.column(i))) {
      fill(this.cursor);
      return;
    }
    fill(
      this.cursor,
      svg("path", { d: `M${this.column(i)},${this.y.range().join("V")}` }),
      curves.map((curve, k) => this.dot(curve, k, i, 4)),
    );
    this.chart.onRead?.(i);
  }

  private point(event: PointerEvent): void {
    const [column] = pixelOf(this.surface, event);
    this.rank = leastIndex(this.order, (i) => Math.abs(this.column(i) - column));
    this.read();
  }

  private pick(row: number): void {
    const i = this.order[this.rank ?? -1];
    if (i !== undefined)
      this.chart?.onPick?.(
        i,
        leastIndex(this.chart.curves, (curve) => Math.abs(this.row(curve, i) - row)),
      );
  }

  /** A drag zooms to the stretch that it covers, and a click picks. */
  private press(press: PointerEvent): void {
    const [from, row] = pixelOf(this.surface, press);
    let to = from;
    const stretch = (event: PointerEvent): void => {
      [to] = pixelOf(this.surface, event);
      if (this.settings)
        this.band.setAttribute(
          "d",
          `M${from},${this.y.range().join("V")}H${to}V${this.y.range()[0] ?? 0}Z`,
        );
    };
    this.point(press);
    drag(this.surface, press, stretch, (moved) => {
      this.band.removeAttribute("d");
      const ends = [Math.min(from, to), Math.max(from, to)].map((column) =>
        tidy(this.x.invert(column), 8),
      );
      if (moved) this.note({ zoom: ends.join("~") });
      else this.pick(row);
    });
  }

  private key(event: KeyboardEvent): void {
    if (event.key === "Enter") this.pick(0);
    const step = (ARROWS[event.key]?.[0] ?? 0) * (event.shiftKey ? 10 : 1);
    if (step === 0) return;
    event.preventDefault();
    this.rank = Math.min(
      this.order.length - 1,
      Math.max(0, this.rank === undefined ? 0 : this.rank + step),
    );
    this.read();
  }
}
