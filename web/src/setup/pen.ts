// Drawing on the canvas, one click for each point.
import { range } from "d3-array";
import { BODIES, bodiesOf } from "../job/bodies";
import { around, between, distance } from "../job/box";
import { CRACKS } from "../job/cracks";
import { probesOf } from "../job/grid";
import { changed, listAt, type Json, type Point } from "../job/json";
import { encloses, outlineOf } from "../job/outline";
import { groundLevel, stateAt } from "../job/regions";
import { TRANSDUCERS } from "../job/transducers";
import type { Plane } from "../plot/plane";
import { labelled, quantityInput } from "../ui/controls";
import { ask } from "../ui/dialog";
import { svg, type Child } from "../ui/dom";
import { snap } from "../ui/format";
import { attempt } from "../ui/notices";
import { materialFor } from "./body-edits";
import { draft } from "./draft";
import { withAppended } from "./removal";
import { newWave, withTransducer } from "./sources";

const NEAR_PIXELS = 9;
const MOST_RECEIVERS = 10000;

export interface PenKind {
  label: string;
  advice: string;
  /** It is done after this many clicks. Otherwise it takes any number, from `fewest` on. */
  clicks?: number;
  fewest: number;
  /** The outline through these points, for a pen that draws a closed one. */
  outline?: (points: Point[]) => Point[];
  finish: (points: Point[]) => void;
}

function append(job: Json, list: string, entry: Json): void {
  draft.edit({ "": withAppended(job, list, entry) });
  draft.select(`${list}/${listAt(job, list).length}`);
}

function addOutline(shape: Json, points: Point[]): void {
  const middle = between(
    between(around(points, 0), around(points, 1), 0.5),
    around(points, 2),
    0.01,
  );
  const host = bodiesOf(draft.job)
    .filter((body) => encloses(body.outline, middle))
    .at(-1);
  append(draft.job, BODIES, { shape, material: materialFor(draft.job, host) });
}

/** Between two points of the ground, the receivers follow its hills and valleys. */
async function addReceivers(a: Point, b: Point): Promise<void> {
  let count = 21;
  const input = quantityInput(
    "Receivers in the row",
    "",
    count,
    (value) => (count = value ?? count),
  );
  if (!(await ask("A row of receivers", labelled("How many", input), ["Add them"]))) return;
  if (!Number.isInteger(count) || count < 2 || count > MOST_RECEIVERS)
    throw new Error(`A row has from 2 to ${MOST_RECEIVERS} receivers.`);
  const fine = 1e-12 * distance(a, b);
  const level = (x: number): number | undefined => groundLevel(draft.job, x, 1e6 * fine);
  const isOnGround = [a, b].every(([x, y]) => Math.abs((level(x) ?? NaN) - y) < 1e3 * fine);
  const row = range(count).map((i): Point => {
    const [x = 0, y = 0] = between(a, b, i / (count - 1)).map((value) => snap(value, fine));
    return [x, isOnGround ? (level(x) ?? y) : y];
  });
  draft.edit({ "/outputs/points": [...probesOf(draft.job), ...row] });
}

function addSource(kind: "point_force" | "moment", position: Point): void {
  const wave = newWave(
    draft.job,
    stateAt(draft.job, position) === "fluid" ? "point_source" : kind,
    undefined,
    position,
  );
  draft.replace(withAppended(draft.job, "/incident", wave));
}

function addArray(near: Point): void {
  const index = listAt(draft.job, TRANSDUCERS).length;
  const job = withTransducer(draft.job, near);
  draft.replace(
    index === 0
      ? changed(job, { "/incident": [...listAt(job, "/incident"), { type: "transducer", index }] })
      : job,
  );
  draft.select(`${TRANSDUCERS}/${index}`);
}

const CLOSING = "Click each point, then the first one again to close the outline.";

function oneClick(label: string, advice: string, place: (point: Point) => void): PenKind {
  return { label, advice, clicks: 1, fewest: 1, finish: (points) => place(around(points, 0)) };
}

export const PENS = {
  polygon: {
    label: "Polygon",
    advice: CLOSING,
    fewest: 3,
    outline: (vertices) => vertices,
    finish: (vertices) => addOutline({ type: "polygon", vertices }, vertices),
  },
  spline: {
    label: "Spline",
    advice: CLOSING,
    fewest: 3,
    outline: (points) => outlineOf({ type: "spline", points }),
    finish: (points) => addOutline({ type: "spline", points }, points),
  },
  notch: {
    label: "Notch",
    advice: `Draw round what is to be cut away; it may reach outside the part. ${CLOSING}`,
    fewest: 3,
    outline: (vertices) => vertices,
    finish: (vertices) =>
      append(draft.job, BODIES, {
        shape: { type: "polygon", vertices },
        material: "void",
        cuts: true,
      }),
  },
  crack: {
    label: "Crack",
    advice: "Click each point of the crack, and the last one again to end it.",
    fewest: 2,
    finish: (vertices) => append(draft.job, CRACKS, { path: { type: "polyline", vertices } }),
  },
  array: oneClick("Array", "Click a free surface, or inside a fluid.", addArray),
  force: oneClick("Force", "Click where the force acts.", (point) =>
    addSource("point_force", point),
  ),
  moment: oneClick("Moment", "Click where the earthquake or explosion is.", (point) =>
    addSource("moment", point),
  ),
  receiver: oneClick("Receiver", "Click where to read the field.", (point) =>
    draft.replace(withAppended(draft.job, "/outputs/points", point)),
  ),
  row: {
    label: "Row",
    advice: "Click the first and the last of a row of receivers.",
    clicks: 2,
    fewest: 2,
    finish: (points) => attempt(addReceivers(around(points, 0), around(points, 1))),
  },
} satisfies Record<string, PenKind>;

export class Pen {
  private readonly points: Point[] = [];
  hover: Point | undefined;

  constructor(readonly kind: PenKind) {}

  get canFinish(): boolean {
    return this.points.length >= this.kind.fewest;
  }

  get isStarted(): boolean {
    return this.points.length > 0;
  }

  /** True if this click ends the drawing: again on its last point, or on an outline's first. */
  click(point: Point, pixel: number): boolean {
    const isNear = (i: number): boolean =>
      distance(around(this.points, i), point) < NEAR_PIXELS * pixel;
    if (isNear(-1) || (this.kind.outline && isNear(0))) return this.canFinish;
    return this.points.push(point) === this.kind.clicks;
  }

  back(): void {
    this.points.pop();
  }

  finish(): void {
    if (this.canFinish) this.kind.finish(this.points);
  }

  draw(plane: Plane): Child {
    const points = this.hover ? [...this.points, this.hover] : this.points;
    const outline = points.length >= 3 && this.kind.outline?.(points);
    return [
      svg("path", { class: outline ? "pen closed" : "pen", d: plane.path(outline || points) }),
      points.map((point) => {
        const [cx, cy] = plane.toPixels(point);
        return svg("circle", { class: "handle vertex", cx, cy, r: 4 });
      }),
    ];
  }
}
