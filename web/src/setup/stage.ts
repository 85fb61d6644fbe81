// The canvas with its tools.
import type { Problem } from "../api/types";
import { BODIES } from "../job/bodies";
import { changed, listAt } from "../job/json";
import type { ShapeType } from "../job/shape";
import { button, hint } from "../ui/controls";
import { fill, h, type Child } from "../ui/dom";
import { errorNote } from "../ui/notices";
import { patch } from "../ui/patch";
import { addShape } from "./body-edits";
import { Canvas } from "./canvas";
import { draft } from "./draft";
import { acceptFiles, openFile } from "./files";
import { Pen, PENS, type PenKind } from "./pen";
import { without } from "./removal";

const ZOOM_STEP = 1.4;
const ADVICE =
  "Drag anything, or drop a drawing or a job. Points snap to vertices and edges, unless Alt is down.";

export interface Stage {
  element: HTMLElement;
  showProblem: (problem: Problem | undefined) => void;
  /** Ends the drawing that is under way. Says why, if it has too few points for that. */
  finishDrawing: () => Problem | undefined;
}

function group(label: string, ...buttons: Child[]): HTMLElement {
  return h("div", { class: "group", role: "group", "aria-label": label }, buttons);
}

function clearBodies(): void {
  const bare = listAt(draft.job, BODIES).reduce((job) => without(job, `${BODIES}/0`), draft.job);
  draft.replace(changed(bare, { "/name": undefined }));
}

function penTools(canvas: Canvas, pen: Pen): Child {
  const finish = pen.kind.outline ? "Close the outline" : "End the crack";
  return group(
    "Drawing",
    !pen.kind.clicks &&
      button(finish, () => canvas.finishPen(), { class: "primary", disabled: !pen.canFinish }),
    pen.kind.outline &&
      button("Clear the other bodies", clearBodies, {
        disabled: listAt(draft.job, BODIES).length === 0,
      }),
    button("Stop drawing", () => canvas.usePen(undefined)),
  );
}

function addingTools(canvas: Canvas, chooseFile: () => void): Child {
  const shape = (label: string, type: ShapeType): HTMLElement =>
    button(label, () => {
      addShape(type);
      canvas.reveal();
    });
  const pen = (kind: PenKind): HTMLElement =>
    button(kind.label, () => canvas.usePen(new Pen(kind)), { title: kind.advice });
  return [
    group(
      "Add a body",
      shape("Circle", "circle"),
      shape("Ellipse", "ellipse"),
      shape("Rectangle", "rectangle"),
      [PENS.polygon, PENS.spline].map(pen),
    ),
    group("Add a defect", [PENS.notch, PENS.crack].map(pen)),
    group(
      "Add a source or a receiver",
      [PENS.array, PENS.force, PENS.moment, PENS.receiver, PENS.row].map(pen),
    ),
    button("File…", chooseFile, { title: "A drawing (CSV, DXF, SVG or Gmsh) or a job" }),
  ];
}

/** Files may be dropped anywhere on `page`. */
export function stage(page: HTMLElement, signal: AbortSignal): Stage {
  const [tools, corner, advice, notice] = [
    h("div", { class: "toolbar tools" }),
    h("div", { class: "zoom row" }),
    hint(),
    h("div", { class: "notice" }),
  ];
  const canvas = new Canvas(signal, drawTools);
  const take = (file: File): Promise<void> => {
    fill(notice);
    return openFile(file);
  };
  const chooser = acceptFiles(page, take, (message) => fill(notice, errorNote(message)));
  const undo = (): void => (canvas.pen?.isStarted ? canvas.takeBackPoint() : draft.undo());

  function drawTools(): void {
    const { pen } = canvas;
    // The pen's tools lie over the others, so that the canvas does not move under the pointer.
    tools.classList.toggle("covered", pen !== undefined);
    patch(
      tools,
      addingTools(canvas, () => chooser.click()),
      pen && penTools(canvas, pen),
    );
    patch(
      corner,
      group(
        "History",
        button("Undo", undo, { disabled: !draft.canUndo && !pen?.isStarted }),
        button("Redo", () => draft.redo(), { disabled: !draft.canRedo }),
      ),
      group(
        "Zoom",
        button("−", () => canvas.zoom(1 / ZOOM_STEP), { "aria-label": "Zoom out" }),
        button("Fit", () => canvas.fit()),
        button("+", () => canvas.zoom(ZOOM_STEP), { "aria-label": "Zoom in" }),
      ),
    );
    fill(advice, pen?.kind.advice ?? ADVICE);
  }

  function undoKey(event: KeyboardEvent): void {
    const isTyping = event.target instanceof Element && event.target.matches("input, textarea");
    if (isTyping || !(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== "z") return;
    event.preventDefault();
    if (event.shiftKey) draft.redo();
    else undo();
  }

  function finishDrawing(): Problem | undefined {
    if (canvas.pen?.isStarted && !canvas.pen.canFinish)
      return { detail: "The drawing has too few points. Add to it, or press Stop drawing." };
    canvas.finishPen();
    return undefined;
  }

  canvas.element.append(corner, notice);
  document.addEventListener("keydown", undoKey, { signal });
  draft.listen(signal, () => {
    fill(notice);
    drawTools();
  });
  drawTools();
  const foot = h("div", { class: "stage-foot" }, advice, canvas.position);
  return {
    element: h("div", { class: "stage" }, tools, canvas.element, foot, chooser),
    showProblem: (problem) => canvas.showProblem(problem),
    finishDrawing,
  };
}
