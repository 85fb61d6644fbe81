import { padded, sizeOf } from "../job/box";
import { probesOf, sceneBox } from "../job/grid";
import { changed, type Json } from "../job/json";
import { unitsOf } from "../job/physics";
import { allSources } from "../job/waves";
import { fill, h, onResize, svg, type Child } from "../ui/dom";
import { modelMarks, probeMarks, sourceMark } from "./marks";
import { Plane } from "./plane";

function marks(plane: Plane, job: Json): Child {
  return [
    modelMarks(plane, job),
    probeMarks(plane, probesOf(job)),
    allSources(job).map((source) => sourceMark(plane, source, job)),
  ];
}

/** A still drawing of a job's geometry. */
export function sketch(job: Json, signal: AbortSignal): HTMLElement {
  const surface = svg("svg", {
    role: "img",
    "aria-label": "The model, its waves and its receivers",
  });
  const element = h("div", { class: "drawing sketch" }, surface);
  onResize(element, signal, () => {
    const box = padded(sceneBox(job), sizeOf(sceneBox(job)) / 24);
    const plane = Plane.covering(box, element.clientWidth, element.clientHeight);
    fill(surface, plane.clipped(marks(plane, job)), plane.axes(unitsOf(job).length));
  });
  return element;
}

/** The same, small and without axes. */
export function thumbnail(job: Json, width: number, height: number): SVGElement {
  const plane = Plane.bare(sceneBox(changed(job, { "/outputs/grid": undefined })), width, height);
  return svg(
    "svg",
    { class: "thumbnail", viewBox: `0 0 ${width} ${height}`, "aria-hidden": "true" },
    marks(plane, job),
  );
}
