// A table of values over two axes of any kind, in colours or as a wiggle for each column.
import { extent } from "d3-array";
import { scaleLinear } from "d3-scale";
import type { Box } from "../job/box";
import { fill, h, onResize, svg, type Child } from "../ui/dom";
import { ARROWS } from "../ui/drag";
import { measure } from "../ui/format";
import { nearestIndex } from "../ui/least";
import { isDark, onThemeChange } from "../ui/theme";
import { drawAxes, MARGIN, pixelOf, type Axis } from "./axes";
import { COLOUR_BAR_ROOM, colourBar, colourMap, type ColourRange } from "./colours";
import { haloed } from "./marks";
import { neighboursAlong, pixelFor, showImage, steppedCell, type Cell } from "./raster";

export interface Table {
  x: Axis;
  y: Axis;
  value: Axis;
  xs: readonly number[];
  ys: readonly number[];
  /** Entry [row, column] is at index row * xs.length + column. */
  values: Float64Array;
  range: ColourRange;
  isSigned: boolean;
  /** Whether the picture is interpolated along x and along y, or shows each entry as a block. */
  isSmooth: readonly [boolean, boolean];
  /** y grows downward, as time does in a section. */
  isDownward?: boolean;
  isWiggle?: boolean;
  mark?: Cell;
  onPick?: (cell: Cell) => void;
}

/** A wiggle at the end of the scale reaches this many neighbours away. */
const WIGGLE_REACH = 1.5;

/** Blocks reach half a step beyond the first and the last entry. */
function spanOf(lines: readonly number[], margin: number): [number, number] {
  const [low = 0, high = 0] = extent(lines);
  const spare =
    high > low ? (margin * (high - low)) / (lines.length - 1) : Math.abs(low) / 2 || 0.5;
  return [low - spare, high + spare];
}

export class MapChart {
  private readonly canvas = h("canvas");
  private readonly surface = svg("svg", { tabindex: 0, role: "img" });
  private readonly drawing = h(
    "div",
    { class: "drawing field-picture" },
    this.canvas,
    this.surface,
  );
  private readonly readout = h("div", { class: "readout" });
  readonly element = h("figure", { class: "chart" }, this.drawing, this.readout);
  private readonly cursor = svg("g");
  private readonly x = scaleLinear();
  private readonly y = scaleLinear();
  private table: Table | undefined;
  private cell: Cell | undefined;

  constructor(signal: AbortSignal) {
    onResize(this.drawing, signal, () => this.draw());
    onThemeChange(signal, () => this.draw());
    this.surface.addEventListener("pointermove", (event) => this.point(event));
    this.surface.addEventListener("click", (event) => {
      this.point(event);
      if (this.cell) this.table?.onPick?.(this.cell);
    });
    this.surface.addEventListener("keydown", (event) => {
      if (event.key === "Enter" && this.cell) this.table?.onPick?.(this.cell);
      if (!ARROWS[event.key] || !this.table) return;
      event.preventDefault();
      const { xs, ys, isDownward } = this.table;
      this.read(steppedCell({ xs, ys: isDownward ? ys.map((y) => -y) : ys }, this.cell, event));
    });
  }

  show(table: Table): void {
    if (table.values.length !== this.table?.values.length) this.cell = undefined;
    this.table = table;
    this.surface.setAttribute("aria-label", `${table.value.name}. The arrow keys read the values.`);
    this.draw();
  }

  private place({ xs, ys }: Table, [column, row]: Cell): string {
    return `translate(${this.x(xs[column] ?? 0) ?? 0},${this.y(ys[row] ?? 0) ?? 0})`;
  }

  private paint(table: Table, frame: Box): void {
    const { xs, ys, values, range, isSigned, isSmooth } = table;
    const image = new ImageData(frame.x1 - frame.x0, frame.y1 - frame.y0);
    const [pixels, map] = [new Uint32Array(image.data.buffer), colourMap(isSigned, isDark())];
    const sharpened = (axis: 0 | 1) => (n: { low: number; high: number; t: number }) =>
      isSmooth[axis]
        ? n
        : { low: n.t < 0.5 ? n.low : n.high, high: n.t < 0.5 ? n.low : n.high, t: 0 };
    const columns = neighboursAlong(
      xs,
      this.x.invert(frame.x0),
      this.x.invert(frame.x1),
      image.width,
    ).map(sharpened(0));
    const rows = neighboursAlong(
      ys,
      this.y.invert(frame.y0),
      this.y.invert(frame.y1),
      image.height,
    ).map(sharpened(1));
    const floor = range.floor ?? 0;
    let pixel = 0;
    for (const row of rows)
      for (const { low, high, t } of columns) {
        const along = (r: number): number =>
          (1 - t) * (values[r * xs.length + low] ?? NaN) +
          t * (values[r * xs.length + high] ?? NaN);
        const value = (1 - row.t) * along(row.low) + row.t * along(row.high);
        pixels[pixel++] = pixelFor(map, (value - floor) / (range.limit - floor));
      }
    showImage(this.canvas, image, frame);
  }

  private wiggles({ xs, ys, values, range }: Table, frame: Box): Child {
    const reach = (WIGGLE_REACH * (frame.x1 - frame.x0)) / (xs.length + 2 * WIGGLE_REACH - 1);
    return xs.map((x, column) => {
      if (!Number.isFinite(values[column])) return null;
      const middle = this.x(x) ?? 0;
      const path = (limit: (swing: number) => number): string =>
        ys
          .map((y, row) => {
            const swing = Math.min(1, (values[row * xs.length + column] ?? 0) / range.limit || 0);
            return `${(middle + reach * limit(swing)).toFixed(1)},${(this.y(y) ?? 0).toFixed(1)}`;
          })
          .join("L");
      const ends = [ys[0], ys.at(-1)].map((y) => `${middle},${this.y(y ?? 0) ?? 0}`);
      return [
        svg("path", {
          class: "wiggle-fill",
          d: `M${ends.join(`L${path((swing) => Math.max(0, swing))}L`)}Z`,
        }),
        svg("path", { class: "wiggle", d: `M${path((swing) => Math.max(-1, swing))}` }),
      ];
    });
  }

  private draw(): void {
    const { table } = this;
    if (!table || this.drawing.clientWidth === 0) return;
    const { isWiggle, isSmooth } = table;
    const x1 = Math.max(
      MARGIN.left + 1,
      this.drawing.clientWidth - MARGIN.right - (isWiggle ? 0 : COLOUR_BAR_ROOM),
    );
    const frame = {
      x0: MARGIN.left,
      x1,
      y0: MARGIN.top,
      y1: Math.max(MARGIN.top + 1, this.drawing.clientHeight - MARGIN.bottom),
    };
    this.x
      .domain(spanOf(table.xs, isWiggle ? WIGGLE_REACH : isSmooth[0] ? 0 : 0.5))
      .range([frame.x0, frame.x1]);
    this.y
      .domain(spanOf(table.ys, isSmooth[1] ? 0 : 0.5))
      .range(table.isDownward ? [frame.y0, frame.y1] : [frame.y1, frame.y0]);
    this.canvas.hidden = isWiggle === true;
    if (!isWiggle) this.paint(table, frame);
    fill(
      this.surface,
      drawAxes(this.x, this.y, table.x, table.y),
      isWiggle
        ? this.wiggles(table, frame)
        : colourBar(frame, colourMap(table.isSigned, isDark()), table.range, table.value),
      table.mark && haloed("M-6,0a6,6 0 1 0 12,0a6,6 0 1 0 -12,0", this.place(table, table.mark)),
      this.cursor,
    );
    if (this.cell) this.read(this.cell);
  }

  private point(event: MouseEvent): void {
    const [left, top] = pixelOf(this.surface, event);
    if (this.table)
      this.read([
        nearestIndex(this.table.xs, this.x.invert(left)),
        nearestIndex(this.table.ys, this.y.invert(top)),
      ]);
  }

  private read(cell: Cell): void {
    if (!this.table) return;
    const { x, y, value, xs, ys, values } = this.table;
    const item = (key: string, { name, unit }: Axis, reading = NaN): HTMLElement =>
      h("span", { "data-reading": key }, name, h("output", {}, measure(reading, unit)));
    this.cell = cell;
    fill(this.cursor, haloed("M-5,0H5M0,-5V5", this.place(this.table, cell)));
    fill(
      this.readout,
      item("x", x, xs[cell[0]]),
      item("y", y, ys[cell[1]]),
      item("value", value, values[cell[1] * xs.length + cell[0]]),
    );
  }
}
