// The lists of bodies and of cracks, with the selected one opened.
import { BODIES, bodyAt, bodyPointer, describeBody, extentOf } from "../../job/bodies";
import { centreOf, sizeOf } from "../../job/box";
import { CRACKS, cracksOf } from "../../job/cracks";
import { at, listAt, nameAt, type Json } from "../../job/json";
import { elasticOf } from "../../job/materials";
import { frequencyOf, hostMaterial, isAntiplane } from "../../job/physics";
import { newShape, pointsOf, type ShapeType } from "../../job/shape";
import { button, hint, labelledSelect, row, section, stack } from "../../ui/controls";
import { h, type Child } from "../../ui/dom";
import { tidy } from "../../ui/format";
import { addShape } from "../body-edits";
import { draft } from "../draft";
import {
  fieldRow,
  flagField,
  item,
  numberField,
  optional,
  placeFor,
  pointsField,
  removeButton,
  vectorFields,
} from "../fields";
import { materialFields } from "./material";

const TYPES = (["circle", "ellipse", "rectangle", "polygon", "spline"] as const).map(
  (name) => [name, name] as const,
);
const PATHS = [
  ["polyline", "straight pieces"],
  ["spline", "a smooth curve"],
] as const;

function shapeFields(pointer: string, type: string | undefined): Child {
  const centre = vectorFields(["Centre x", "Centre y"], `${pointer}/center`);
  const turn = numberField("Turn", `${pointer}/angle_deg`, { fallback: "0" });
  switch (type) {
    case "circle":
      return fieldRow(centre, numberField("Radius", `${pointer}/radius`));
    case "ellipse":
      return [
        centre,
        fieldRow(vectorFields(["Semi-axis a", "Semi-axis b"], `${pointer}/semi_axes`), turn),
      ];
    case "rectangle":
      return [centre, fieldRow(vectorFields(["Width", "Height"], `${pointer}/size`), turn)];
    case "polygon":
    case "polyline":
      return pointsField("Vertices", `${pointer}/vertices`);
    case "spline":
      return pointsField("Points", `${pointer}/points`);
    default:
      return null;
  }
}

/** Springs of K = ω ρ c / 2 pass half of a wave's energy, so they are where a study of a bond starts. */
function middlingBond(): Json {
  const { density, c_p, c_s } = elasticOf(hostMaterial(draft.job), draft.catalogue);
  const stiffness = (speed: number): number =>
    tidy(Math.PI * frequencyOf(draft.job) * density * speed || 1, 2);
  return {
    ...(!isAntiplane(draft.job) && { normal: stiffness(c_p) }),
    shear: stiffness(c_s || c_p),
  };
}

function bondFields(label: string, pointer: string, fallback: string): HTMLElement {
  return optional(label, pointer, middlingBond, [
    fieldRow(
      numberField("Normal stiffness", `${pointer}/normal`, { fallback }),
      numberField("Shear stiffness", `${pointer}/shear`, { fallback }),
    ),
    hint("Traction for each unit of the jump in displacement. 0 parts or slides."),
  ]);
}

function bodyFields(index: number): Child {
  const pointer = bodyPointer(index);
  const type = nameAt(draft.job, `${pointer}/shape/type`);
  const reshape = (chosen: ShapeType): void => {
    const box = bodyAt(draft.job, index)?.box ?? extentOf([]);
    draft.edit({ [`${pointer}/shape`]: newShape(chosen, centreOf(box), tidy(sizeOf(box) / 2, 3)) });
  };
  return [
    fieldRow(
      placeFor(`${pointer}/shape/type`, labelledSelect("Shape", TYPES, type ?? "", reshape)),
      numberField("Elements", `${pointer}/elements`, { fallback: "automatic" }),
    ),
    placeFor(`${pointer}/shape`, stack(shapeFields(`${pointer}/shape`, type))),
    materialFields(`${pointer}/material`, true),
    flagField("Cuts into earlier bodies and layers", `${pointer}/cuts`),
    at(draft.job, `${pointer}/material`) !== "void" &&
      bondFields("Bonded by springs", `${pointer}/bond`, "rigid"),
    row(
      bodyAt(draft.job, index) &&
        button("Add a body inside", () => addShape("circle", bodyAt(draft.job, index))),
      removeButton(pointer),
    ),
  ];
}

export function bodySection(): HTMLElement {
  const items = listAt(draft.job, BODIES).map((_, index) => {
    const parent = bodyAt(draft.job, index)?.parent;
    const title = describeBody(draft.job, index) + (parent ? `, inside body ${parent.index}` : "");
    return item(bodyPointer(index), title, () => bodyFields(index));
  });
  const content = items.length
    ? h("div", { class: "items" }, items)
    : hint("Add a shape above the canvas, or drop an outline file.");
  return placeFor(BODIES, section("Bodies", content));
}

function crackFields(index: number): Child {
  const pointer = `${CRACKS}/${index}`;
  const type = nameAt(draft.job, `${pointer}/path/type`);
  const reshape = (chosen: string): void => {
    const crack = cracksOf(draft.job).find((each) => each.index === index);
    const key = chosen === "spline" ? "points" : "vertices";
    draft.edit({ [`${pointer}/path`]: { type: chosen, [key]: crack ? pointsOf(crack.path) : [] } });
  };
  return [
    labelledSelect("Path", PATHS, type ?? "", reshape),
    placeFor(`${pointer}/path`, stack(shapeFields(`${pointer}/path`, type))),
    bondFields("Partly closed: springs join its faces", `${pointer}/bond`, "0"),
    row(removeButton(pointer)),
  ];
}

export function crackSection(): Child {
  const items = listAt(draft.job, CRACKS).map((_, index) =>
    item(`${CRACKS}/${index}`, `Crack ${index}`, () => crackFields(index)),
  );
  return (
    items.length > 0 && placeFor(CRACKS, section("Cracks", h("div", { class: "items" }, items)))
  );
}
