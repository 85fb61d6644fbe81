// Drawings: read by the daemon, then given their unit, meaning and place here.
import { readOutlines } from "../api/routes";
import type { Outlines } from "../api/types";
import { ancestorsOf, BODIES, bodiesOf } from "../job/bodies";
import { boxOf, centreOf, sizeOf, type Box } from "../job/box";
import { CRACKS } from "../job/cracks";
import { fittedGrid, gridBox, partCorners } from "../job/grid";
import { changed, listAt, type Json, type Point } from "../job/json";
import { BACKGROUND, surroundingsOf } from "../job/layers";
import { lineOf, outlineOf } from "../job/outline";
import { hostMaterial, unitsOf, wavelengthsOf } from "../job/physics";
import { movedPath, readPath, readShape, transformed, type Path, type Shape } from "../job/shape";
import {
  checkbox,
  hint,
  labelled,
  labelledSelect,
  quantityInput,
  row,
  stack,
  valueOf,
} from "../ui/controls";
import { ask } from "../ui/dialog";
import { h, type Child } from "../ui/dom";
import { measure, number, plural } from "../ui/format";
import { least } from "../ui/least";
import { attempt, errorNote, messageOf, warningNotes } from "../ui/notices";
import { patch } from "../ui/patch";
import { materialFor } from "./body-edits";
import { draft } from "./draft";
import { readTags } from "./fields";
import { rescaled, withTimeFollowing } from "./following";
import { withSweepPaths } from "./removal";
import { suited } from "./surroundings";

const UNITS = [
  [1e-6, "micrometres"],
  [1e-3, "millimetres"],
  [1e-2, "centimetres"],
  [0.0254, "inches"],
  [0.3048, "feet"],
  [1, "metres, or model units"],
  [1e3, "kilometres"],
] as const;
const MEANINGS = [
  ["specimen", "a part, with empty space round it"],
  ["bodies", "bodies in the present surroundings"],
  ["holes", "holes in the present surroundings"],
] as const;
type Meaning = (typeof MEANINGS)[number][0];

interface Drawing {
  shapes: Shape[];
  paths: Path[];
  box: Box;
}

function drawingOf({ shapes: closed, paths: open = [] }: Outlines): Drawing {
  const shapes = closed.flatMap((json) => readShape(json) ?? []);
  const paths = open.flatMap((json) => readPath(json) ?? []);
  return { shapes, paths, box: boxOf([...shapes.flatMap(outlineOf), ...paths.flatMap(lineOf)]) };
}

/** Of the metric units, the one that makes the drawing nearest to a few wavelengths across. */
function guessedUnit(size: number): number {
  const wavelength = wavelengthsOf(draft.job, draft.catalogue).shortest;
  if (!unitsOf(draft.job).length) return 1;
  return (
    least([1e-3, 1, 1e-6, 1e3], (unit) => Math.abs(Math.log((unit * size) / (5 * wavelength)))) ?? 1
  );
}

/** Outlines inside others are holes in a part, which cannot itself be a hole. */
function guessedMeaning({ shapes }: Drawing): Meaning {
  if (surroundingsOf(draft.job) === "specimen") return "specimen";
  if (materialFor(draft.job) !== "void") return "bodies";
  return bodiesOf({ model: { bodies: shapes.map((shape) => ({ shape })) } }).some(
    (body) => body.parent,
  )
    ? "specimen"
    : "holes";
}

function newBodies(job: Json, shapes: Shape[], meaning: Meaning): Json[] {
  const host = hostMaterial(job) ?? "steel";
  const solid = meaning === "bodies" && materialFor(job) !== "void" ? materialFor(job) : host;
  const bodies = shapes.map((shape) => ({ shape, material: solid }));
  for (const body of bodiesOf({ model: { bodies } })) {
    const own = bodies[body.index];
    if (own && ancestorsOf(body).length % 2 === (meaning === "holes" ? 0 : 1))
      own.material = "void";
  }
  return bodies;
}

class Importer {
  readonly element = stack();
  private reply: Outlines = { shapes: [], warnings: [] };
  private failure: string | undefined;
  private known: string[] = [];
  private layers: string[] | undefined;
  private scale: number | undefined;
  private meaning: Meaning | undefined;
  private isCentred: boolean | undefined;
  private hasCracks = true;

  constructor(private readonly file: File) {}

  /** A file that cannot be read whole may still have layers that can. */
  async read(layers?: string[]): Promise<void> {
    this.layers = layers;
    const reply = await readOutlines(this.file, layers).catch((error: unknown) => messageOf(error));
    if (this.layers !== layers) return;
    if (typeof reply === "string" && !layers && !/\.(dxf|svg)$/i.test(this.file.name))
      throw new Error(reply);
    this.failure = typeof reply === "string" ? reply : undefined;
    this.reply = typeof reply === "string" ? { shapes: [], warnings: [] } : reply;
    this.known = [...new Set([...this.known, ...(this.reply.layers ?? [])])];
    this.draw();
  }

  private get choices(): { drawing: Drawing; scale: number; meaning: Meaning; isCentred: boolean } {
    const drawing = drawingOf(this.hasCracks ? this.reply : { ...this.reply, paths: [] });
    return {
      drawing,
      scale: this.scale ?? this.reply.unit ?? guessedUnit(sizeOf(drawing.box)),
      meaning: this.meaning ?? guessedMeaning(drawing),
      isCentred: this.isCentred ?? Math.hypot(...centreOf(drawing.box)) > sizeOf(drawing.box),
    };
  }

  applyTo(old: Json, isAdded: boolean): Json {
    if (this.failure) throw new Error(this.failure);
    const { drawing, scale, meaning, isCentred } = this.choices;
    const shift = centreOf(drawing.box).map((value) => (isCentred ? -scale * value : 0)) as Point;
    const kept = (list: string): Json[] => (isAdded ? listAt(old, list) : []);
    const bodies = newBodies(
      old,
      drawing.shapes.map((shape) => transformed(shape, scale, shift)),
      meaning,
    );
    const cracks = [
      ...kept(CRACKS),
      ...drawing.paths.map((path) => ({ path: movedPath(path, scale, shift) })),
    ];
    let job = changed(old, {
      [BODIES]: [...kept(BODIES), ...bodies],
      [CRACKS]: cracks.length > 0 ? cracks : undefined,
    });
    if (!isAdded) {
      job = withSweepPaths(changed(job, { "/name": this.file.name }), (path) =>
        /^\/model\/(bodies|cracks)/.test(path) ? undefined : path,
      );

      if (partCorners(old).length > 0)
        job = rescaled(job, boxOf(partCorners(old)), boxOf(partCorners(job)));
    }
    if (meaning === "specimen")
      job = suited(
        changed(job, { [BACKGROUND]: "void", ...(!isAdded && { "/outputs/points": undefined }) }),
      );
    return withTimeFollowing(
      old,
      gridBox(job) ? changed(job, { "/outputs/grid": fittedGrid(job) }) : job,
      draft.catalogue,
    );
  }

  private layerChoice(): Child {
    const chosen = this.layers ?? this.known;
    const toggle = (name: string, on: boolean): void =>
      attempt(
        this.read(this.known.filter((other) => (other === name ? on : chosen.includes(other)))),
      );
    if (this.known.length > 1)
      return h(
        "div",
        {},
        hint("Layers"),
        row(
          this.known.map((name) => checkbox(name, chosen.includes(name), (on) => toggle(name, on))),
        ),
      );
    const onchange = (event: Event): void =>
      attempt(this.read(valueOf(event).trim() ? readTags(valueOf(event)) : undefined));
    const input = h("input", {
      placeholder: "all",
      value: this.layers?.join(", ") ?? "",
      onchange,
    });
    return (
      /\.(dxf|svg)$/i.test(this.file.name) &&
      this.known.length === 0 &&
      labelled("Layers, with commas between", input)
    );
  }

  private draw(): void {
    const { drawing, scale, meaning, isCentred } = this.choices;
    const { box } = drawing;
    const change = (apply: () => unknown): void => {
      apply();
      this.draw();
    };
    const side = (length: number): string =>
      measure(scale * length, unitsOf(draft.job).length || (this.reply.unit ? "m" : ""), 4);
    const across = number(
      (scale * sizeOf(box)) / wavelengthsOf(draft.job, draft.catalogue).shortest,
      2,
    );
    const units = [
      ...UNITS,
      ...(UNITS.some(([unit]) => unit === scale) ? [] : [[scale, "another"] as const]),
    ];
    const options = units.map(
      ([unit, name]) =>
        [String(unit), unit === this.reply.unit ? `${name}, as the file states` : name] as const,
    );
    const paths = this.reply.paths?.length ?? 0;
    patch(
      this.element,
      this.layerChoice(),
      this.failure && errorNote(this.failure),
      !this.failure && [
        h(
          "p",
          {},
          plural(drawing.shapes.length, "outline"),
          paths > 0 && ` and ${plural(paths, "open path")}`,
        ),
        warningNotes(this.reply.warnings),
        labelledSelect("The file's unit", options, String(scale), (unit) =>
          change(() => (this.scale = Number(unit))),
        ),
        labelled(
          "Multiply lengths by",
          quantityInput("Multiply lengths by", "", scale, (value) =>
            change(() => (this.scale = value && value > 0 ? value : scale)),
          ),
        ),
        hint(
          `${side(box.x1 - box.x0)} by ${side(box.y1 - box.y0)}: ${across} wavelengths across.`,
          !this.reply.unit && " The file states no unit, so check this.",
        ),
        drawing.shapes.length > 0 &&
          labelledSelect("The outer outlines are", MEANINGS, meaning, (chosen) =>
            change(() => (this.meaning = chosen)),
          ),
        paths > 0 &&
          checkbox("Open paths are cracks", this.hasCracks, (on) =>
            change(() => (this.hasCracks = on)),
          ),
        checkbox("Move to the origin", isCentred, (on) => change(() => (this.isCentred = on))),
      ],
    );
  }
}

export async function importDrawing(file: File): Promise<void> {
  const importer = new Importer(file);
  await importer.read();
  const choice = await ask(file.name, importer.element, ["Replace the bodies", "Add to them"]);
  if (choice)
    draft.replace(importer.applyTo(draft.job, choice === "Add to them"), undefined, "load");
}
