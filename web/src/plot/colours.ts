// Colour maps whose lightness is linear in the value, and the scale that explains them.
import { range } from "d3-array";
import { hcl, rgb, type RGBColor } from "d3-color";
import { scaleLinear } from "d3-scale";
import { interpolateViridis } from "d3-scale-chromatic";
import type { Box } from "../job/box";
import { svg } from "../ui/dom";
import { titled } from "../ui/format";
import { ticksOf, type Axis } from "./axes";

export const LEVELS = 256;
export const COLOUR_BAR_ROOM = 76;

export interface ColourMap {
  isSigned: boolean;
  /** As CSS, and as the four bytes of a canvas pixel. */
  names: string[];
  pixels: Uint32Array;
}

/** Blue below zero and red above, equally far in lightness; zero is near the page's own colour. */
function diverging(value: number, dark: boolean): RGBColor {
  const t = Math.abs(value);
  const lightness = dark ? 11 + 69 * t : 97 - 65 * t;
  const depth = dark ? 1 - t : t;
  const hue = value < 0 ? 245 + 35 * depth : 55 - 25 * depth;
  const chroma = (value < 0 ? 42 : 56) * Math.sin(t * (dark ? 2.3 : 1.75));
  return hcl(hue, chroma, lightness).rgb();
}

export function colourMap(isSigned: boolean, dark: boolean): ColourMap {
  const colours = range(LEVELS).map((level) => {
    const t = level / (LEVELS - 1);
    return isSigned ? diverging(2 * t - 1, dark) : rgb(interpolateViridis(t));
  });
  const bytes = new Uint8ClampedArray(colours.flatMap(({ r, g, b }) => [r, g, b, 255]));
  return { isSigned, names: colours.map(String), pixels: new Uint32Array(bytes.buffer) };
}

export interface ColourRange {
  limit: number;
  /** Some values lie beyond the limit. The scale then has pointed ends. */
  isClipped: boolean;
  /** Where the scale starts, if not at 0 or at -limit. */
  floor?: number;
}

let gradientCount = 0;

/** Stands to the right of `frame`. */
export function colourBar(
  frame: Box,
  map: ColourMap,
  { limit, isClipped, floor }: ColourRange,
  axis: Axis,
): SVGElement {
  const [left, middle, right, tip] = [
    frame.x1 + 14,
    frame.x1 + 21,
    frame.x1 + 28,
    isClipped ? 10 : 0,
  ];
  const [top, bottom] = [frame.y0 + tip, frame.y1 - (map.isSigned ? tip : 0)];
  const scale = scaleLinear()
    .domain([floor ?? (map.isSigned ? -limit : 0), limit])
    .range([bottom, top]);
  const ticks = ticksOf(scale, axis, 60);
  const stops = map.names.map((name, i) =>
    svg("stop", { offset: i / (LEVELS - 1), "stop-color": name }),
  );
  const id = `colour-scale-${gradientCount++}`;
  const span = { gradientUnits: "userSpaceOnUse", x1: 0, x2: 0, y1: bottom, y2: top };
  const d = `M${left},${top}L${middle},${frame.y0}L${right},${top}V${bottom}L${middle},${frame.y1}L${left},${bottom}Z`;
  const transform = `translate(${right + 54},${(top + bottom) / 2}) rotate(-90)`;
  return svg(
    "g",
    { class: "colour-bar", "data-limit": limit },
    svg("linearGradient", { id, ...span }, stops),
    svg("path", { d, fill: `url(#${id})` }),
    ticks.values.map((value) => [
      svg("path", { d: `M${right},${scale(value) ?? 0}h4` }),
      svg("text", { class: "level", x: right + 7, y: scale(value) }, ticks.label(value)),
    ]),
    svg("text", { class: "axis-title", transform }, titled(axis.name, ticks.unit)),
  );
}
