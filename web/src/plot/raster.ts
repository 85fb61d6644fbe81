// Turns a field on a grid into pixels.
//
// Values are interpolated, not colours, and only among grid points of the pixel's own region, so
// a stress that jumps at an outline does so sharply in the picture too.
import { bisectRight, range } from "d3-array";
import { scaleLinear } from "d3-scale";
import { bodiesOf } from "../job/bodies";
import { around, sizeOf, type Box } from "../job/box";
import { at, type Json } from "../job/json";
import { layersOf } from "../job/layers";
import { regionStates } from "../job/regions";
import { ARROWS } from "../ui/drag";
import { LEVELS, type ColourMap, type ColourRange } from "./colours";

export interface GridField {
  xs: readonly number[];
  ys: readonly number[];
  /** Point [row, column] is at index row * xs.length + column. */
  regions: readonly number[];
  channels: readonly Float64Array[];
}

export function amplitudeAt(channels: readonly Float64Array[], i: number): number {
  let sum = 0;
  for (const channel of channels) sum += (channel[i] ?? NaN) ** 2;
  return Math.sqrt(sum);
}

export type Cell = [column: number, row: number];

/** Where an arrow key takes a cursor on the grid. The first press puts it in the middle. */
export function steppedCell(
  { xs, ys }: Pick<GridField, "xs" | "ys">,
  cell: Cell | undefined,
  event: KeyboardEvent,
): Cell {
  const move = (lines: readonly number[], axis: 0 | 1): number => {
    const direction = Math.sign((lines.at(-1) ?? 0) - (lines[0] ?? 0));
    const step = (ARROWS[event.key]?.[axis] ?? 0) * (event.shiftKey ? 10 : 1) * direction;
    return Math.min(lines.length - 1, Math.max(0, cell ? cell[axis] + step : lines.length >> 1));
  };
  return [move(xs, 0), move(ys, 1)];
}

const LONGEST_SIDE = 640;
const VOID = 2 ** 31 - 1;
/** A lone peak, at a force or a corner, would otherwise leave the rest of the picture blank. */
const BULK_FRACTION = 0.995;
const PEAK_RATIO = 1.25;
const RANGE_SAMPLES = 20000;

/** `ifBlank` is the limit for values that are all 0. */
export function colourRange(
  channels: readonly Float64Array[],
  fixed?: number,
  ifBlank = 1,
): ColourRange {
  const amplitudes = range(channels[0]?.length ?? 0)
    .map((i) => amplitudeAt(channels, i))
    .filter(Number.isFinite);
  const peak = amplitudes.reduce((a, b) => Math.max(a, b), 0);
  const every = Math.ceil(amplitudes.length / RANGE_SAMPLES);
  const sorted = Float64Array.from(amplitudes.filter((_, i) => i % every === 0)).sort();
  const bulk = sorted[Math.floor(BULK_FRACTION * sorted.length)] ?? 0;
  const top = bulk > 0 && peak > PEAK_RATIO * bulk ? bulk : peak;
  const limit =
    fixed ??
    scaleLinear()
      .domain([0, top || ifBlank])
      .nice()
      .domain()[1] ??
    1;
  return { limit, isClipped: peak > limit };
}

interface Neighbours {
  low: number;
  high: number;
  /** The weight of `high`. */
  t: number;
}

/** The grid lines on either side of each of `count` pixels. The lines may come in any order. */
export function neighboursAlong(
  lines: readonly number[],
  from: number,
  to: number,
  count: number,
): Neighbours[] {
  const order = range(lines.length).sort((a, b) => (lines[a] ?? 0) - (lines[b] ?? 0));
  const sorted = order.map((i) => lines[i] ?? 0);
  return range(count).map((pixel) => {
    const value = from + ((pixel + 0.5) / count) * (to - from);
    const above = Math.min(lines.length - 1, bisectRight(sorted, value));
    const below = Math.max(0, above - 1);
    const [a, b] = [sorted[below] ?? 0, sorted[above] ?? 0];
    return {
      low: order[below] ?? 0,
      high: order[above] ?? 0,
      t: b > a ? (value - a) / (b - a) : 0,
    };
  });
}

/** The region of each pixel, by filling each outline between its crossings of each row. */
function regionsOfPixels(job: Json, box: Box, width: number, height: number): Int32Array {
  const regions = new Int32Array(width * height);
  const toColumn = (x: number): number => ((x - box.x0) / (box.x1 - box.x0)) * width - 0.5;
  const toRow = (y: number): number => ((box.y1 - y) / (box.y1 - box.y0)) * height - 0.5;
  for (const { top, index } of layersOf(job).slice(1))
    regions.fill(-index, Math.max(0, Math.ceil(toRow(top))) * width);
  for (const { outline, index } of bodiesOf(job)) {
    const crossings = new Map<number, number[]>();
    outline.forEach((a, i) => {
      const b = around(outline, i + 1);
      const [from, to] = [toRow(a[1]), toRow(b[1])];
      const end = Math.min(height, Math.max(from, to));
      for (let row = Math.max(0, Math.ceil(Math.min(from, to))); row < end; row++) {
        const column = Math.ceil(toColumn(a[0] + ((row - from) / (to - from)) * (b[0] - a[0])));
        crossings.set(row, [...(crossings.get(row) ?? []), Math.min(width, Math.max(0, column))]);
      }
    });
    for (const [row, columns] of crossings) {
      columns.sort((a, b) => a - b);
      for (let k = 1; k < columns.length; k += 2)
        regions.fill(
          index + 1,
          row * width + (columns[k - 1] ?? 0),
          row * width + (columns[k] ?? 0),
        );
    }
  }
  return regions;
}

/** For each pixel, four grid points and their weights, which are NaN in a void. */
interface Stencil {
  points: Int32Array;
  weights: Float32Array;
}

function stencilOf(field: GridField, job: Json, box: Box, width: number, height: number): Stencil {
  const [points, weights] = [
    new Int32Array(4 * width * height),
    new Float32Array(4 * width * height),
  ];
  const columns = neighboursAlong(field.xs, box.x0, box.x1, width);
  const pixelRegions = regionsOfPixels(job, box, width, height);
  const states = regionStates(job);
  const regions = Int32Array.from(field.regions, (region) =>
    states.get(region) === "void" ? VOID : region,
  );
  let pixel = 0;
  for (const row of neighboursAlong(field.ys, box.y1, box.y0, height))
    for (const column of columns) {
      let total = states.get(pixelRegions[pixel] ?? 0) === "void" ? NaN : 0;
      for (let k = 0; k < 4; k++) {
        const point =
          (k & 2 ? row.high : row.low) * field.xs.length + (k & 1 ? column.high : column.low);
        const share = (k & 2 ? row.t : 1 - row.t) * (k & 1 ? column.t : 1 - column.t);
        // Another region's points count only where the pixel's own has none near, as in a thin coat.
        const trust =
          regions[point] === pixelRegions[pixel] ? 1 : regions[point] === VOID ? 0 : 1e-9;
        points[4 * pixel + k] = point;
        weights[4 * pixel + k] = share * trust;
        total += share * trust;
      }
      for (let k = 4 * pixel; k < 4 * pixel + 4; k++) weights[k] = (weights[k] ?? 0) / total;
      pixel++;
    }
  return { points, weights };
}

// A new angle changes the values but not the stencil, which is most of the work.
let last: { key: string; model: Json | undefined; stencil: Stencil } | undefined;

function stencilFor(...given: Parameters<typeof stencilOf>): Stencil {
  const [field, job, ...rest] = given;
  const [key, model] = [JSON.stringify([field.xs, field.ys, rest]), at(job, "/model")];
  if (last?.key !== key || last.model !== model)
    last = { key, model, stencil: stencilOf(...given) };
  return last.stencil;
}

function interpolated(
  source: Float64Array,
  { points, weights }: Stencil,
  limit: number,
): Float32Array {
  const values = source.map((value) => value / limit || 0);
  const result = new Float32Array(points.length / 4);
  for (let pixel = 0; pixel < result.length; pixel++) {
    let sum = 0;
    for (let k = 4 * pixel; k < 4 * pixel + 4; k++)
      sum += (weights[k] ?? 0) * (values[points[k] ?? 0] ?? 0);
    result[pixel] = sum;
  }
  return result;
}

export class Raster {
  private channels: Float32Array[] = [];
  private readonly stencil: Stencil;
  private readonly image: ImageData;

  /** Shows `box` of the model in `frame` of the page. Values are kept as fractions of `limit`. */
  constructor(
    field: GridField,
    job: Json,
    box: Box,
    private readonly frame: Box,
    private readonly limit: number,
  ) {
    const density = Math.min(devicePixelRatio, LONGEST_SIDE / sizeOf(frame));
    this.image = new ImageData(
      Math.ceil(density * (frame.x1 - frame.x0)),
      Math.ceil(density * (frame.y1 - frame.y0)),
    );
    this.stencil = stencilFor(field, job, box, this.image.width, this.image.height);
    this.load(field.channels);
  }

  /** Other values on the same grid. */
  load(channels: readonly Float64Array[]): void {
    this.channels = channels.map((channel) => interpolated(channel, this.stencil, this.limit));
  }

  /** The field at one phase of exp(-i phase), in radians, or with no phase its amplitude. */
  paint(canvas: HTMLCanvasElement, map: ColourMap, phase: number | undefined): void {
    const pixels = new Uint32Array(this.image.data.buffer);
    const [re = [], im = [], re2, im2] = this.channels;
    const [cos, sin] = [Math.cos(phase ?? 0), Math.sin(phase ?? 0)];
    for (let i = 0; i < pixels.length; i++) {
      const a = re[i] ?? 0;
      const b = im[i] ?? 0;
      const c = re2?.[i] ?? 0;
      const d = im2?.[i] ?? 0;
      const now = a * cos + b * sin;
      const square =
        phase === undefined ? a * a + b * b + c * c + d * d : now * now + (c * cos + d * sin) ** 2;
      pixels[i] = pixelFor(map, map.isSigned ? now : Math.sqrt(square));
    }
    showImage(canvas, this.image, this.frame);
  }
}

/** The colour of a value that is given as a fraction of the scale's end. NaN is transparent. */
export function pixelFor(map: ColourMap, value: number): number {
  const fraction = map.isSigned ? (value + 1) / 2 : value;
  return Number.isNaN(fraction)
    ? 0
    : (map.pixels[Math.min(LEVELS - 1, Math.max(0, fraction * LEVELS)) | 0] ?? 0);
}

export function showImage(
  canvas: HTMLCanvasElement,
  image: ImageData,
  { x0, x1, y0, y1 }: Box,
): void {
  Object.assign(canvas.style, {
    left: `${x0}px`,
    top: `${y0}px`,
    width: `${x1 - x0}px`,
    height: `${y1 - y0}px`,
  });
  if (canvas.width !== image.width) canvas.width = image.width;
  if (canvas.height !== image.height) canvas.height = image.height;
  canvas.getContext("2d")?.putImageData(image, 0, 0);
}
