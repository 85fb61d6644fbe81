// The map from the model's plane to pixels, at the same scale along both axes.
import { scaleLinear } from "d3-scale";
import { centreOf, type Box } from "../job/box";
import type { Point } from "../job/json";
import { svg, type Child } from "../ui/dom";
import { drawAxes, MARGIN, type Scale } from "./axes";

function roomIn(width: number, height: number): Box {
  const x1 = Math.max(width - MARGIN.right, MARGIN.left + 1);
  const y1 = Math.max(height - MARGIN.bottom, MARGIN.top + 1);
  return { x0: MARGIN.left, x1, y0: MARGIN.top, y1 };
}

/** The box about the middle of `box` that has the proportions of `model`. */
function reshaped(box: Box, model: Box, pick: (a: number, b: number) => number): Box {
  const [width, height] = [model.x1 - model.x0, model.y1 - model.y0];
  const half = pick((box.x1 - box.x0) / width, (box.y1 - box.y0) / height) / 2;
  const [x, y] = centreOf(box);
  return {
    x0: x - half * width,
    x1: x + half * width,
    y0: y - half * height,
    y1: y + half * height,
  };
}

export class Plane {
  private readonly x: Scale;
  private readonly y: Scale;

  /** `frame` is in pixels, with y downward; `shown` is in the model's lengths. */
  private constructor(
    readonly frame: Box,
    readonly shown: Box,
  ) {
    this.x = scaleLinear().domain([shown.x0, shown.x1]).range([frame.x0, frame.x1]);
    this.y = scaleLinear().domain([shown.y0, shown.y1]).range([frame.y1, frame.y0]);
  }

  /** Fills the drawing, and shows at least `box`. */
  static covering(box: Box, width: number, height: number): Plane {
    const room = roomIn(width, height);
    return new Plane(room, reshaped(box, room, Math.max));
  }

  /** As `covering`, with no room for axes. */
  static bare(box: Box, width: number, height: number): Plane {
    const room = { x0: 0, x1: width, y0: 0, y1: height };
    return new Plane(room, reshaped(box, room, Math.max));
  }

  /** Shows exactly `box`, as large as the drawing allows. */
  static framing(box: Box, width: number, height: number): Plane {
    return new Plane(reshaped(roomIn(width, height), box, Math.min), box);
  }

  /** The length that one pixel stands for. */
  get pixel(): number {
    return (this.shown.x1 - this.shown.x0) / (this.frame.x1 - this.frame.x0);
  }

  toPixels([x, y]: Point): Point {
    return [this.x(x) ?? NaN, this.y(y) ?? NaN];
  }

  fromPixels([x, y]: Point): Point {
    return [this.x.invert(x), this.y.invert(y)];
  }

  /** Points that fall on the pixel of the one before are left out: an outline may have a million. */
  path(points: readonly Point[]): string {
    const kept: string[] = [];
    let last: Point = [Infinity, Infinity];
    for (const point of points) {
      const [x, y] = this.toPixels(point);
      if (Math.abs(x - last[0]) + Math.abs(y - last[1]) < 0.3) continue;
      kept.push(`${x.toFixed(2)},${y.toFixed(2)}`);
      last = [x, y];
    }
    return kept.length ? `M${kept.join("L")}` : "";
  }

  axes(lengthUnit: string): SVGElement {
    const unit = lengthUnit || "model units";
    return drawAxes(this.x, this.y, { name: "x", unit }, { name: "y", unit });
  }

  /** A layer that is cut off at the frame. */
  clipped(...children: Child[]): SVGElement {
    const { x0: x, y0: y, x1, y1 } = this.frame;
    const [width, height] = [x1 - x, y1 - y];
    return svg("svg", { x, y, width, height, viewBox: [x, y, width, height].join(" ") }, children);
  }
}
