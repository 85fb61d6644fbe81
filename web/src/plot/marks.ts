// The signs for a model's parts, its waves and its probes, the same in every drawing.
import { bodiesOf, type Body } from "../job/bodies";
import { centreOf, cornersOf, placed, radians } from "../job/box";
import { cracksOf, type Crack } from "../job/cracks";
import type { Json, Point } from "../job/json";
import { isLayered, layersOf, type Layer } from "../job/layers";
import { transducersOf, type Transducer } from "../job/transducers";
import type { Source } from "../job/waves";
import { svg, type Child } from "../ui/dom";
import { number } from "../ui/format";
import type { Plane } from "./plane";

const ARROW_LENGTH = 46;
const MOST_PROBES_DRAWN = 500;
const MOST_PROBES_NAMED = 8;

export function bodyMark(plane: Plane, body: Body): SVGElement {
  const d = `${plane.path(body.outline)}Z`;
  return svg("path", { d, class: `body ${body.state}`, "data-body": body.index });
}

/** An unbounded solid is the paper itself. */
export function layerMarks(plane: Plane, job: Json): Child {
  const { shown } = plane;
  const band = ({ top, bottom, state, index, material }: Layer): Child => {
    const box = { ...shown, y0: Math.max(bottom, shown.y0), y1: Math.min(top, shown.y1) };
    const kind = `layer ${state} ${index % 2 ? "odd" : "even"} ${typeof material === "string" ? "named" : ""}`;
    return box.y1 > box.y0 && svg("path", { class: kind, d: `${plane.path(cornersOf(box))}Z` });
  };
  return layersOf(job)
    .filter(({ state }) => isLayered(job) || state !== "solid")
    .map(band);
}

export function interfacePath(plane: Plane, y: number): string {
  return `M${plane.frame.x0},${plane.toPixels([0, y])[1]}H${plane.frame.x1}`;
}

export function interfaceMark(plane: Plane, { top, index }: Layer): SVGElement {
  const d = interfacePath(plane, top);
  return svg(
    "g",
    { class: "interface", "data-layer": index },
    svg("path", { class: "stroke", d }),
    svg("path", { class: "reach", d }),
  );
}

export function crackMark(plane: Plane, { line, index }: Crack): SVGElement {
  const d = plane.path(line);
  return svg(
    "g",
    { class: "crack", "data-crack": index },
    haloed(d),
    svg("path", { class: "reach", d }),
  );
}

/** Each element is a block on the outside of its surface. Those in `firing` are filled in. */
export function transducerMark(
  plane: Plane,
  transducer: Transducer,
  firing?: (element: number) => boolean,
): SVGElement {
  const blocks = transducer.elements.map(([start, , end], e) => {
    const [a, b] = [plane.toPixels(start), plane.toPixels(end)];
    const turn = (Math.atan2(b[1] - a[1], b[0] - a[0]) * 180) / Math.PI;
    const [width, y] = [
      Math.max(1, Math.hypot(b[0] - a[0], b[1] - a[1])),
      transducer.isImmersed ? -4 : -8,
    ];
    const transform = `translate(${a.join()}) rotate(${turn})`;
    return svg("rect", { class: firing?.(e) && "firing", y, width, height: 8, transform });
  });
  const reach = svg("path", { class: "reach", d: plane.path(transducer.elements.flat()) });
  return svg("g", { class: "transducer", "data-transducer": transducer.index }, blocks, reach);
}

/** The model, to look at and not to touch. */
export function modelMarks(plane: Plane, job: Json): Child {
  return [
    layerMarks(plane, job),
    layersOf(job)
      .slice(1)
      .map((layer) => interfaceMark(plane, layer)),
    bodiesOf(job).map((body) => bodyMark(plane, body)),
    cracksOf(job).map((crack) => crackMark(plane, crack)),
    transducersOf(job).map((transducer) => transducerMark(plane, transducer)),
  ];
}

/** Drawn twice, the first time wider and in the paper's colour, so that it reads on any field. */
export function haloed(d: string, transform?: string): SVGElement[] {
  return ["halo", "stroke"].map((name) => svg("path", { d, transform, class: name }));
}

function arrow([x, y]: Point, degrees: number, tail: string): SVGElement[] {
  const d = `${tail}M0,0H${ARROW_LENGTH}m-9,-5l9,5l-9,5`;
  return haloed(d, `translate(${x},${y}) rotate(${-degrees})`);
}

/** Unseen, and large enough for a finger. */
export function grip([x, y]: Point, r: number): SVGElement {
  return svg("circle", { class: "grip", cx: x, cy: y, r });
}

/** An arrow with wave fronts for a tail, coming in from the edge of the frame. */
function planeWaveMark(
  plane: Plane,
  angle: number,
  label: string,
  middle = centreOf(plane.frame),
): SVGElement {
  const { x0, x1, y0, y1 } = plane.frame;
  const [cos, sin] = [Math.abs(Math.cos(radians(angle))), Math.abs(Math.sin(radians(angle)))];
  const reach = Math.min(
    Math.max(1, (x1 - x0) / 2 - 22) / cos,
    Math.max(1, (y1 - y0) / 2 - 22) / sin,
  );
  const along = (length: number, aside = 0): Point =>
    placed(middle, -angle, [length - reach, aside]);
  const [x, y] = along(ARROW_LENGTH * 0.7, -22 - 16 * sin);
  return svg(
    "g",
    { class: "source plane-wave" },
    arrow(along(0), angle, "M0,-14V14M6,-14V14M12,-14V14"),
    svg("text", { x, y }, label),
    grip(along(ARROW_LENGTH / 2), 32),
  );
}

const RING = "M-3,0a3,3 0 1 0 6,0a3,3 0 1 0 -6,0";
const POINT_SIGNS = {
  force: `${RING}M-8,0a8,8 0 1 0 16,0a8,8 0 1 0 -16,0`,
  moment: "M0,-10L3,-3L10,0L3,3L0,10L-3,3L-10,0L-3,-3Z",
  point_source: `${RING}M-7,-7a10,10 0 0 0 0,14M7,-7a10,10 0 0 1 0,14`,
};

/** A guided wave is drawn just under the first interface. A transducer's wave has no sign of its own. */
export function sourceMark(plane: Plane, source: Source, job: Json): SVGElement {
  if (source.kind === "plane")
    return planeWaveMark(plane, source.angle, `${source.wave} ${number(source.angle)}°`);
  if (source.kind === "transducer") return svg("g");
  if (source.kind === "guided") {
    const { top = 0, bottom = 0 } = layersOf(job)[1] ?? {};
    const y = plane.toPixels([0, Math.max((top + bottom) / 2, top - 22 * plane.pixel)])[1];
    return planeWaveMark(plane, source.direction < 0 ? 180 : 0, `mode ${source.mode}`, [
      centreOf(plane.frame)[0],
      y,
    ]);
  }
  const at = plane.toPixels(source.position);
  const angle = source.kind === "force" ? source.angle : undefined;
  const sign =
    angle === undefined
      ? haloed(POINT_SIGNS[source.kind], `translate(${at.join()})`)
      : arrow(at, angle, RING);
  return svg("g", { class: `source ${source.kind}` }, sign, grip(at, 14));
}

export function probeMark(plane: Plane, point: Point, label: string): SVGElement {
  const [x, y] = plane.toPixels(point);
  return svg(
    "g",
    { class: "probe" },
    haloed(label ? "M-5,0H5M0,-5V5" : "M-2.5,0H2.5M0,-2.5V2.5", `translate(${x},${y})`),
    svg("text", { x: x + 13, y: y - 10 }, label),
    grip([x, y], label ? 10 : 4),
  );
}

export function probeMarks(plane: Plane, points: readonly Point[]): SVGElement[] {
  if (points.length > MOST_PROBES_DRAWN) return [];
  const isNamed = points.length <= MOST_PROBES_NAMED;
  return points.map((point, i) => probeMark(plane, point, isNamed ? `#${i}` : ""));
}
