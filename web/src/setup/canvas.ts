// The drawing on which a model's parts, its waves and its probes are moved by hand.
import type { Problem } from "../api/types";
import { bodiesOf, bodyPointer } from "../job/bodies";
import { centreOf, cornersOf, holds, sizeOf, type Box } from "../job/box";
import { coreBox, gridBox, sceneBox } from "../job/grid";
import type { Point } from "../job/json";
import { unitsOf } from "../job/physics";
import { scaledAbout } from "../job/shape";
import { describePoint } from "../job/waves";
import { pixelOf } from "../plot/axes";
import { layerMarks } from "../plot/marks";
import { Plane } from "../plot/plane";
import { fill, h, onResize, svg, type Child } from "../ui/dom";
import { ARROWS, drag } from "../ui/drag";
import { snap } from "../ui/format";
import { isCulprit, placeOfProblem } from "./culprits";
import { draft } from "./draft";
import { gripsOf, handleGrips, type Grip } from "./grips";
import type { Pen } from "./pen";
import { attracted, targetsOf } from "./snapping";

const KEY_GROWTH: Partial<Record<string, number>> = { "+": 1.25, "=": 1.25, "-": 0.8 };
/** A model that has shrunk by this much is fitted to the view again. */
const SHRUNK = 4;

function gridMark(plane: Plane, grid: Box): Child {
  const [x, y] = plane.toPixels([grid.x0, grid.y0]);
  return [
    svg("path", { class: "window", d: `${plane.path(cornersOf(grid))}Z` }),
    svg("text", { x: x + 6, y: y - 7 }, "field picture"),
  ];
}

function faultMark(plane: Plane, place: Point): SVGElement {
  const [cx, cy] = plane.toPixels(place);
  return svg("circle", { class: "fault", cx, cy, r: 11 });
}

export class Canvas {
  private readonly surface = svg("svg", { tabindex: 0, role: "group", "aria-label": "Geometry" });
  readonly element = h("div", { class: "drawing editor" }, this.surface);
  readonly position = h("output", { class: "position", "aria-live": "off" });
  private view: Box = sceneBox(draft.job);
  private problem: Problem | undefined;
  private isDragging = false;
  pen: Pen | undefined;

  constructor(
    signal: AbortSignal,
    private readonly onPenChange: () => void,
  ) {
    onResize(this.element, signal, () => this.draw());
    let drawn = coreBox(draft.job);
    draft.listen(signal, (origin) => {
      const core = coreBox(draft.job);
      const hasLeft = holds(this.plane.shown, drawn) && !holds(this.plane.shown, core);
      const isLost =
        !this.isDragging &&
        !this.pen &&
        (hasLeft || sizeOf(core) * SHRUNK < sizeOf(drawn)) &&
        origin !== "other";
      const isRescaled =
        Math.abs(Math.log(sizeOf(core) / sizeOf(drawn))) > Math.log(30) &&
        !this.isDragging &&
        !this.pen;
      drawn = core;
      if (origin === "load" || origin === "json" || isLost || isRescaled) this.fit();
      else this.draw();
    });
    this.surface.addEventListener("pointerdown", (event) => this.pressBackground(event));
    this.surface.addEventListener("pointermove", (event) => this.hover(event));
    this.surface.addEventListener("keydown", (event) => this.key(event));
    this.surface.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(Math.sign(event.deltaY) * -0.12), this.pointOf(event));
    });
  }

  private get plane(): Plane {
    return Plane.covering(this.view, this.element.clientWidth, this.element.clientHeight);
  }

  fit(): void {
    this.view = sceneBox(draft.job);
    this.draw();
  }

  /** Fits the view, unless it already shows the whole model. */
  reveal(): void {
    if (!holds(this.plane.shown, coreBox(draft.job))) this.fit();
  }

  zoom(factor: number, [x, y] = centreOf(this.view)): void {
    const { x0, x1, y0, y1 } = this.view;
    const about = (centre: number, edge: number): number => centre + (edge - centre) / factor;
    this.view = { x0: about(x, x0), x1: about(x, x1), y0: about(y, y0), y1: about(y, y1) };
    this.draw();
  }

  showProblem(problem: Problem | undefined): void {
    this.problem = problem;
    this.draw();
  }

  usePen(pen: Pen | undefined): void {
    this.pen = pen;
    this.surface.focus({ preventScroll: true });
    this.onPenChange();
    this.draw();
  }

  finishPen(): void {
    this.pen?.finish();
    this.usePen(undefined);
  }

  takeBackPoint(): void {
    this.pen?.back();
    this.usePen(this.pen);
  }

  /** Rounded to about a pixel, so that the job's numbers stay short. */
  private pointOf(event: MouseEvent): Point {
    const { plane } = this;
    const [x, y] = plane.fromPixels(pixelOf(this.surface, event));
    return [snap(x, 2 * plane.pixel), snap(y, 2 * plane.pixel)];
  }

  private penPoint(event: MouseEvent): Point {
    const point = this.pointOf(event);
    return (!event.altKey && attracted(targetsOf(draft.job), point, this.plane.pixel)) || point;
  }

  private pressBackground(press: PointerEvent): void {
    const [{ x0, x1, y0, y1 }, { pixel }] = [this.view, this.plane];
    const pan = (event: PointerEvent): void => {
      const [dx, dy] = [
        (press.clientX - event.clientX) * pixel,
        (event.clientY - press.clientY) * pixel,
      ];
      this.view = { x0: x0 + dx, x1: x1 + dx, y0: y0 + dy, y1: y1 + dy };
      this.draw();
    };
    drag(this.surface, press, pan, (moved) => {
      if (moved) return;
      if (!this.pen) draft.select(undefined);
      else if (this.pen.click(this.penPoint(press), pixel)) this.finishPen();
      else this.usePen(this.pen);
    });
  }

  private pressGrip(press: PointerEvent, { pointer, move, isSelectable }: Grip): void {
    const [from, pressed] = [this.pointOf(press), draft.job];
    // The pressed element is about to be redrawn, so the browser could not give the focus.
    press.preventDefault();
    this.surface.focus({ preventScroll: true });
    // Taking the focus may have ended the typing in a field, and this grip is then out of date.
    const isCurrent = draft.job === pressed && draft.brokenText === undefined;
    const follow = (event: PointerEvent): void => {
      this.isDragging = true;
      if (move && isCurrent)
        draft.edit(move({ from, to: this.pointOf(event), isFree: event.altKey }), press);
    };
    drag(this.surface, press, follow, () => (this.isDragging = false));
    if (isSelectable) draft.select(pointer);
  }

  private hover(event: PointerEvent): void {
    const point = this.pen ? this.penPoint(event) : this.pointOf(event);
    fill(this.position, describePoint(point, unitsOf(draft.job).length));
    if (!this.pen) return;
    this.pen.hover = point;
    this.draw();
  }

  private penKey(key: string): boolean {
    if (key === "Enter") this.finishPen();
    else if (key === "Escape") this.usePen(undefined);
    else if (key === "Backspace") this.takeBackPoint();
    else return false;
    return true;
  }

  private partKey(pointer: string, { key, shiftKey }: KeyboardEvent): boolean {
    const [arrow, growth] = [ARROWS[key], KEY_GROWTH[key]];
    const step = 10 ** Math.round(Math.log10(this.plane.pixel * 5)) * (shiftKey ? 10 : 1);
    const body = bodiesOf(draft.job).find(({ index }) => bodyPointer(index) === pointer);
    const move = gripsOf(draft.job, this.plane).find((grip) => grip.pointer === pointer)?.move;
    if (arrow && move)
      draft.edit(
        move({
          from: [0, 0],
          to: [arrow[0] * step, arrow[1] * step],
          isFree: false,
          isNudge: true,
        }),
        `nudge ${pointer}`,
      );
    else if (growth && body)
      draft.edit({ [`${pointer}/shape`]: scaledAbout(body.shape, centreOf(body.box), growth) });
    else if (key === "Delete" || key === "Backspace") draft.remove(pointer);
    else return false;
    return true;
  }

  private key(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const isUsed = this.pen
      ? this.penKey(event.key)
      : draft.selected && this.partKey(draft.selected, event);
    if (isUsed) event.preventDefault();
  }

  private drawGrip(grip: Grip): SVGElement {
    const { mark, pointer } = grip;
    mark.classList.toggle("movable", grip.move !== undefined);
    mark.classList.toggle("selected", pointer === draft.selected);
    mark.classList.toggle("culprit", pointer !== "" && isCulprit(this.problem, pointer));
    if (grip.move) mark.addEventListener("pointerdown", (press) => this.pressGrip(press, grip));
    return mark;
  }

  private draw(): void {
    if (this.element.clientWidth === 0) return;
    const [{ plane }, { job }] = [this, draft];
    const [grid, fault] = [gridBox(job), placeOfProblem(this.problem)];
    const grips = [
      ...gripsOf(job, plane),
      ...(this.pen ? [] : handleGrips(job, plane, draft.selected)),
    ];
    const marks = svg(
      "g",
      { class: this.pen && "inert" },
      grips.map((grip) => this.drawGrip(grip)),
      svg("g", { class: "inert" }, grid && gridMark(plane, grid), fault && faultMark(plane, fault)),
      this.pen?.draw(plane),
    );
    this.element.classList.toggle("with-pen", this.pen !== undefined);
    fill(
      this.surface,
      layerMarks(plane, job),
      plane.axes(unitsOf(job).length),
      plane.clipped(marks),
    );
  }
}
