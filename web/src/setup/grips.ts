// The parts of a job as things to drag: how each is drawn, and what a drag does to it.
import { bodiesOf, bodyPointer, describeBody, type Body } from "../job/bodies";
import { bearing, centreOf, sizeOf } from "../job/box";
import { CRACKS, cracksOf, type Crack } from "../job/cracks";
import { probesOf } from "../job/grid";
import { at, type Json, type Point } from "../job/json";
import { LAYERS, layersOf } from "../job/layers";
import { nearestSurface } from "../job/regions";
import { movedPath, pointsOf, transformed, withPoints } from "../job/shape";
import { TRANSDUCERS, transducersOf, type Transducer } from "../job/transducers";
import { allSources, type Source } from "../job/waves";
import {
  bodyMark,
  crackMark,
  grip,
  interfaceMark,
  probeMarks,
  sourceMark,
  transducerMark,
} from "../plot/marks";
import type { Plane } from "../plot/plane";
import { svg } from "../ui/dom";
import { snap } from "../ui/format";
import { withContents } from "./body-edits";
import type { Changes } from "./draft";
import { handlesOf, type Handle } from "./handles";
import { attracted, attractedShift, targetsOf, verticesOf } from "./snapping";

const MOST_VERTICES = 60;

export interface Motion {
  from: Point;
  to: Point;
  /** Alt is down: nothing snaps, and a body leaves behind what it holds. */
  isFree: boolean;
  /** A step of an arrow key, which is exact. */
  isNudge?: boolean;
}

export interface Grip {
  /** Where in the job the part stands. */
  pointer: string;
  mark: SVGElement;
  /** A press selects it. */
  isSelectable?: boolean;
  /** The changes for a drag, from the job as it was when this was drawn. */
  move?: (motion: Motion) => Changes;
}

function snapped(job: Json, plane: Plane, { to, isFree }: Motion, moving: string[] = []): Point {
  return (!isFree && attracted(targetsOf(job, moving), to, plane.pixel)) || to;
}

function shiftOf(
  job: Json,
  plane: Plane,
  { from, to, isFree, isNudge }: Motion,
  vertices: Point[],
  moving: string[],
): Point {
  const shift: Point = [
    snap(to[0] - from[0], plane.pixel / 100),
    snap(to[1] - from[1], plane.pixel / 100),
  ];
  return isFree || isNudge || vertices.length > MOST_VERTICES
    ? shift
    : attractedShift(targetsOf(job, moving), vertices, shift, plane.pixel);
}

function bodyGrip(job: Json, plane: Plane, body: Body): Grip {
  const mark = bodyMark(plane, body);
  mark.append(svg("title", {}, describeBody(job, body.index)));
  const move = (motion: Motion): Changes => {
    const { bodies, cracks } = motion.isFree
      ? { bodies: [body], cracks: [] }
      : withContents(job, body);
    const moving = [
      ...bodies.map(({ index }) => bodyPointer(index)),
      ...cracks.map(({ index }) => `${CRACKS}/${index}`),
    ];
    const shift = shiftOf(job, plane, motion, verticesOf(body), moving);
    return Object.fromEntries<Json>([
      ...bodies.map(
        ({ index, shape }) =>
          [`${bodyPointer(index)}/shape`, transformed(shape, 1, shift)] as const,
      ),
      ...cracks.map(
        ({ index, path }) => [`${CRACKS}/${index}/path`, movedPath(path, 1, shift)] as const,
      ),
    ]);
  };
  return { pointer: bodyPointer(body.index), mark, isSelectable: true, move };
}

function crackGrip(job: Json, plane: Plane, crack: Crack): Grip {
  const pointer = `${CRACKS}/${crack.index}`;
  const move = (motion: Motion): Changes => ({
    [`${pointer}/path`]: movedPath(
      crack.path,
      1,
      shiftOf(job, plane, motion, pointsOf(crack.path), [pointer]),
    ),
  });
  return { pointer, mark: crackMark(plane, crack), isSelectable: true, move };
}

/** An array slides along the surface that is nearest to the pointer. */
function transducerGrip(job: Json, plane: Plane, transducer: Transducer): Grip {
  const pointer = `${TRANSDUCERS}/${transducer.index}`;
  const move = ({ from, to }: Motion): Changes => {
    const [x, y] = transducer.center;
    const wanted: Point = [
      snap(x + to[0] - from[0], plane.pixel),
      snap(y + to[1] - from[1], plane.pixel),
    ];
    const foot = transducer.isImmersed
      ? undefined
      : nearestSurface(job, wanted, sizeOf(plane.shown))?.point;
    const exact =
      foot && (attracted({ ...targetsOf(job), vertices: [] }, foot, plane.pixel) ?? foot);
    return {
      [`${pointer}/center`]: exact?.map((value) => snap(value, 1e-11 * plane.pixel)) ?? wanted,
    };
  };
  return { pointer, mark: transducerMark(plane, transducer), isSelectable: true, move };
}

function sourceGrip(job: Json, plane: Plane, source: Source): Grip {
  const { pointer } = source;
  const mark = sourceMark(plane, source, job);
  if ("position" in source)
    return {
      pointer,
      mark,
      move: (motion) => ({ [`${pointer}/position`]: snapped(job, plane, motion) }),
    };
  if (source.kind !== "plane" || typeof at(job, `${pointer}/angle_deg`) === "object")
    return { pointer, mark };
  return {
    pointer,
    mark,
    move: ({ to }) => ({ [`${pointer}/angle_deg`]: bearing(to, centreOf(plane.shown)) }),
  };
}

function handleMark(plane: Plane, { at: place, kind }: Pick<Handle, "at" | "kind">): SVGElement {
  const [x, y] = plane.toPixels(place);
  const name = `handle ${kind}`;
  const sign =
    kind === "size"
      ? svg("rect", { class: name, x: x - 4.5, y: y - 4.5, width: 9, height: 9 })
      : svg("circle", { class: name, cx: x, cy: y, r: 4.5 });
  return svg("g", {}, sign, grip([x, y], 11));
}

/** The handles by which the selected body or crack is reshaped. */
export function handleGrips(job: Json, plane: Plane, selected: string | undefined): Grip[] {
  const body = bodiesOf(job).find(({ index }) => bodyPointer(index) === selected);
  const path = cracksOf(job).find(({ index }) => `${CRACKS}/${index}` === selected)?.path;
  const target = (motion: Motion): Point => snapped(job, plane, motion, [selected ?? ""]);
  const points = path && pointsOf(path).length <= MOST_VERTICES ? pointsOf(path) : [];
  return [
    ...(body ? handlesOf(body, plane.pixel) : []).map((handle) => ({
      pointer: "",
      mark: handleMark(plane, handle),
      move: (motion: Motion) => ({
        [`${selected ?? ""}/shape`]: handle.shapeAt(
          handle.kind === "vertex" ? target(motion) : motion.to,
        ),
      }),
    })),
    ...points.map((point, i) => ({
      pointer: "",
      mark: handleMark(plane, { at: point, kind: "vertex" }),
      move: (motion: Motion) => ({
        [`${selected ?? ""}/path`]:
          path &&
          withPoints(
            path,
            points.map((p, k) => (k === i ? target(motion) : p)),
          ),
      }),
    })),
  ];
}

/** From the back to the front. */
export function gripsOf(job: Json, plane: Plane): Grip[] {
  return [
    ...layersOf(job)
      .slice(1)
      .map((layer): Grip => {
        const pointer = `${LAYERS}/${layer.index}`;
        return {
          pointer,
          mark: interfaceMark(plane, layer),
          move: ({ to }) => ({ [`${pointer}/top`]: to[1] }),
        };
      }),
    ...bodiesOf(job).map((body) => bodyGrip(job, plane, body)),
    ...cracksOf(job).map((crack) => crackGrip(job, plane, crack)),
    ...probeMarks(plane, probesOf(job)).map((mark, i): Grip => {
      const pointer = `/outputs/points/${i}`;
      return { pointer, mark, move: (motion) => ({ [pointer]: snapped(job, plane, motion) }) };
    }),
    ...transducersOf(job).map((transducer) => transducerGrip(job, plane, transducer)),
    ...allSources(job).map((source) => sourceGrip(job, plane, source)),
  ];
}
