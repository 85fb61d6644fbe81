// A framed pair of axes, with ticks, grid lines and titles.
import { axisBottom, axisLeft } from "d3-axis";
import type { ScaleContinuousNumeric } from "d3-scale";
import { select } from "d3-selection";
import { svg } from "../ui/dom";
import { number, scaledUnit, titled } from "../ui/format";

export type Scale = ScaleContinuousNumeric<number, number>;

export interface Axis {
  name: string;
  unit: string;
  log?: boolean;
  /** It counts things, so its ticks are whole numbers. */
  isCount?: boolean;
}

export const MARGIN = { left: 62, right: 14, top: 12, bottom: 44 };

export interface Ticks {
  values: number[];
  label: (value: number) => string;
  unit: string;
}

function isDecade(value: number): boolean {
  return Math.abs(Math.log10(value) - Math.round(Math.log10(value))) < 1e-9;
}

/** Ticks about `spacing` pixels apart, in the multiple of the unit that makes them short. */
export function ticksOf(scale: Scale, axis: Axis, spacing: number): Ticks {
  const [from = 0, to = 0] = scale.range();
  const size = axis.log ? 1 : Math.max(...scale.domain().map(Math.abs));
  const { factor, unit } = scaledUnit(size, axis.unit);
  const all = scale
    .ticks(Math.max(2, Math.abs(to - from) / spacing))
    .filter((value) => !axis.isCount || Number.isInteger(value));
  const values = axis.log && all.filter(isDecade).length > 1 ? all.filter(isDecade) : all;
  return { values, label: (value) => number(value / factor, 10), unit };
}

function drawAxis(
  scale: Scale,
  ticks: Ticks,
  side: typeof axisLeft,
  transform: string,
): SVGElement {
  const group = svg("g", { class: "axis", transform });
  const axis = side<number>(scale).tickValues(ticks.values).tickFormat(ticks.label);
  select(group).call(axis.tickSizeOuter(0).tickSizeInner(4));
  return group;
}

export function drawAxes(x: Scale, y: Scale, xAxis: Axis, yAxis: Axis): SVGElement {
  const [left = 0, right = 0] = x.range();
  const [bottom, top] = [Math.max(...y.range()), Math.min(...y.range())];
  const [xTicks, yTicks] = [ticksOf(x, xAxis, 85), ticksOf(y, yAxis, 70)];
  const lines = [
    ...xTicks.values.map((value) => `M${x(value) ?? 0},${top}V${bottom}`),
    ...yTicks.values.map((value) => `M${left},${y(value) ?? 0}H${right}`),
  ];
  const title = (transform: string, text: string): SVGElement =>
    svg("text", { class: "axis-title", transform }, text);
  return svg(
    "g",
    { class: "axes", "aria-hidden": "true" },
    svg("path", { class: "grid-lines", d: lines.join("") }),
    svg("path", { class: "frame", d: `M${left},${top}H${right}V${bottom}H${left}Z` }),
    drawAxis(x, xTicks, axisBottom, `translate(0,${bottom})`),
    drawAxis(y, yTicks, axisLeft, `translate(${left},0)`),
    title(`translate(${(left + right) / 2},${bottom + 36})`, titled(xAxis.name, xTicks.unit)),
    title(
      `translate(${left - 46},${(top + bottom) / 2}) rotate(-90)`,
      titled(yAxis.name, yTicks.unit),
    ),
  );
}

/** Where a pointer is, in the pixels of a drawing. */
export function pixelOf(surface: Element, event: MouseEvent): [number, number] {
  const { left, top } = surface.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}
