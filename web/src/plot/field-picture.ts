// The field's picture: pixels, axes, outlines, colour scale, and the values under the pointer.
import { extent } from "d3-array";
import { bodiesOf } from "../job/bodies";
import { bearing, centreOf, holds, boxOf, padded, type Box } from "../job/box";
import { cracksOf } from "../job/cracks";
import { probesOf } from "../job/grid";
import type { Json } from "../job/json";
import { interfacesOf } from "../job/layers";
import { unitsOf } from "../job/physics";
import { describeRegion } from "../job/regions";
import { transducersOf } from "../job/transducers";
import { asSource, sourcesOf } from "../job/waves";
import { fill, h, onResize, svg, type Child } from "../ui/dom";
import { ARROWS, drag } from "../ui/drag";
import { complex, measure, number } from "../ui/format";
import { nearestIndex } from "../ui/least";
import { isDark, onThemeChange } from "../ui/theme";
import { pixelOf } from "./axes";
import { COLOUR_BAR_ROOM, colourBar, colourMap, type ColourRange } from "./colours";
import {
  bodyMark,
  crackMark,
  haloed,
  interfacePath,
  probeMarks,
  sourceMark,
  transducerMark,
} from "./marks";
import { Plane } from "./plane";
import { amplitudeAt, Raster, steppedCell, type Cell, type GridField } from "./raster";

export interface Subject {
  job: Json;
  wave: Json | undefined;
  /** Its channels are real and imaginary parts, of one signed number or of a vector's two. */
  field: GridField;
  unit: string;
  /** With a floor, the values are levels above that floor. */
  range: ColourRange;
  /** What the colour scale is called. */
  title: string;
  /** The complex field at one phase, its amplitude, or a field that is real. */
  kind: "phase" | "amplitude" | "real";
  /** Told the direction in which the user drags a plane wave's arrow. */
  turn?: (degrees: number) => void;
}

/** A grid of a single row or column is shown as a strip. */
function boxOfGrid({ xs, ys }: GridField): Box {
  const [[x0 = 0, x1 = 0], [y0 = 0, y1 = 0]] = [extent(xs), extent(ys)];
  const half = Math.max(x1 - x0, y1 - y0) / 20 || 1;
  const [dx, dy] = [x1 > x0 ? 0 : half, y1 > y0 ? 0 : half];
  return { x0: x0 - dx, x1: x1 + dx, y0: y0 - dy, y1: y1 + dy };
}

const SHORTEST_BAR = 240;

/** The picture of a thin plate is too low for a colour scale that can be read. */
function tallEnough(frame: Box, room: number): Box {
  const more = Math.max(0, Math.min(SHORTEST_BAR, room / 2) - (frame.y1 - frame.y0)) / 2;
  return { ...frame, y0: frame.y0 - more, y1: frame.y1 + more };
}

export class FieldPicture {
  private readonly canvas = h("canvas");
  private readonly surface = svg("svg", {
    tabindex: 0,
    role: "img",
    "aria-label": "The field. The arrow keys read its values.",
  });
  private readonly drawing = h(
    "div",
    { class: "drawing field-picture" },
    this.canvas,
    this.surface,
  );
  private readonly readout = h("div", { class: "readout" });
  private readonly sources = svg("g");
  private readonly cursor = svg("g", { class: "cursor" });
  readonly element: HTMLElement;
  private subject: Subject | undefined;
  private plane: Plane | undefined;
  private raster: Raster | undefined;
  private paint: (() => void) | undefined;
  private radians = 0;
  private angle: number | undefined;
  private cell: Cell | undefined;

  /** `clock` stands under the picture. */
  constructor(signal: AbortSignal, clock?: HTMLElement) {
    this.element = h(
      "figure",
      { class: "chart" },
      this.drawing,
      h("div", { class: "stage-foot" }, clock, this.readout),
    );
    onResize(this.drawing, signal, () => this.draw());
    onThemeChange(signal, () => this.draw());
    this.surface.addEventListener("pointermove", (event) => this.point(event));
    this.surface.addEventListener("pointerdown", (event) => this.point(event));
    this.surface.addEventListener("keydown", (event) => this.step(event));
  }

  show(subject: Subject): void {
    this.subject = subject;
    if (
      this.cell &&
      (this.cell[0] >= subject.field.xs.length || this.cell[1] >= subject.field.ys.length)
    )
      this.cell = undefined;
    this.draw();
  }

  showPhase(radians: number): void {
    this.radians = radians;
    this.paint?.();
  }

  /** Other values on the same grid and scale. */
  showFrame(channels: readonly Float64Array[]): void {
    if (!this.subject) return;
    this.subject = { ...this.subject, field: { ...this.subject.field, channels } };
    this.raster?.load(channels);
    this.paint?.();
    this.read();
  }

  aim(degrees: number): void {
    this.angle = degrees;
    this.drawSources();
  }

  private draw(): void {
    if (!this.subject || this.drawing.clientWidth === 0) return;
    const { job, field, range, title, unit, kind } = this.subject;
    const box = boxOfGrid(field);
    const plane = Plane.framing(
      box,
      this.drawing.clientWidth - COLOUR_BAR_ROOM,
      this.drawing.clientHeight,
    );
    const raster = new Raster(field, job, box, plane.frame, range.limit - (range.floor ?? 0));
    const map = colourMap(kind !== "amplitude" && field.channels.length <= 2, isDark());
    [this.plane, this.raster] = [plane, raster];
    this.paint = () =>
      raster.paint(this.canvas, map, kind === "amplitude" ? undefined : this.radians);
    this.paint();
    const outlines = [
      interfacesOf(job).map((y) => haloed(interfacePath(plane, y))),
      bodiesOf(job).map((body) => [
        body.state === "void" && bodyMark(plane, body),
        haloed(`${plane.path(body.outline)}Z`),
      ]),
      cracksOf(job).map((crack) => crackMark(plane, crack)),
    ];
    fill(
      this.surface,
      plane.axes(unitsOf(job).length),
      plane.clipped(
        svg("g", { class: "outlines" }, outlines),
        probeMarks(plane, probesOf(job)),
        this.cursor,
        this.sources,
      ),
      this.transducerMarks(plane, this.subject),
      colourBar(tallEnough(plane.frame, this.drawing.clientHeight), map, range, {
        name: title,
        unit,
      }),
    );
    this.drawSources();
    this.read();
  }

  /** They stand on the picture's edge, and so are not cut off at it. */
  private transducerMarks(plane: Plane, { job, wave }: Subject): Child {
    const fires = (index: number, element: number): boolean =>
      sourcesOf(wave).some(
        (source) =>
          source.kind === "transducer" &&
          source.index === index &&
          (source.element ?? element) === element,
      );
    const near = padded(plane.shown, 3 * plane.pixel);
    return transducersOf(job)
      .filter(({ center }) => holds(near, boxOf([center])))
      .map((transducer) => transducerMark(plane, transducer, (e) => fires(transducer.index, e)));
  }

  private drawSources(): void {
    const { plane, subject } = this;
    if (!plane || !subject) return;
    const wave = asSource("plane", subject.wave);
    if (!wave || !subject.turn) {
      fill(
        this.sources,
        sourcesOf(subject.wave).map((source) => sourceMark(plane, source, subject.job)),
      );
      return;
    }
    const mark = sourceMark(plane, { ...wave, angle: this.angle ?? wave.angle }, subject.job);
    const turn = (event: PointerEvent): void =>
      subject.turn?.(
        bearing(plane.fromPixels(pixelOf(this.surface, event)), centreOf(plane.shown)),
      );
    mark.classList.add("movable");
    mark.addEventListener("pointerdown", (press) => drag(this.surface, press, turn));
    fill(this.sources, mark);
  }

  private point(event: PointerEvent): void {
    if (!this.plane || !this.subject) return;
    const { xs, ys } = this.subject.field;
    const [x, y] = this.plane.fromPixels(pixelOf(this.surface, event));
    if (
      !holds(this.plane.shown, boxOf([[x, y]])) ||
      this.surface.hasPointerCapture(event.pointerId)
    )
      return;
    this.cell = [nearestIndex(xs, x), nearestIndex(ys, y)];
    this.read();
  }

  private step(event: KeyboardEvent): void {
    if (!ARROWS[event.key] || !this.subject) return;
    event.preventDefault();
    this.cell = steppedCell(this.subject.field, this.cell, event);
    this.read();
  }

  /** The values are those of the nearest grid point, as computed: never interpolated ones. */
  private read(): void {
    if (!this.subject || !this.plane || !this.cell) return;
    const { job, field, unit, kind, range } = this.subject;
    const [x = NaN, y = NaN] = [field.xs[this.cell[0]], field.ys[this.cell[1]]];
    const i = this.cell[1] * field.xs.length + this.cell[0];
    const [re = NaN, im = NaN] = field.channels.map((channel) => channel[i] ?? NaN);
    const region = field.regions[i] ?? 0;
    const item = (name: string, text: string): HTMLElement =>
      h("span", { "data-reading": name }, name, h("output", {}, text));
    fill(
      this.cursor,
      haloed(
        "M-4,0a4,4 0 1 0 8,0a4,4 0 1 0 -8,0",
        `translate(${this.plane.toPixels([x, y]).join()})`,
      ),
    );
    fill(
      this.readout,
      item("x", measure(x, unitsOf(job).length)),
      item("y", measure(y, unitsOf(job).length)),
      h("span", {}, describeRegion(job, region)),
      field.channels.length === 2 &&
        kind !== "real" &&
        !Number.isNaN(re) &&
        item("value", `${complex(re, im)} ${unit}`.trim()),
      field.channels.length <= 2 && kind === "real" && item("value", measure(re, unit)),
      range.floor !== undefined &&
        item("level", `${re > 0 ? "" : "below "}${number(re + range.floor, 3)} ${unit}`),
      range.floor === undefined &&
        (kind !== "real" || field.channels.length > 2) &&
        item("amplitude", measure(amplitudeAt(field.channels, i), unit)),
    );
  }
}
