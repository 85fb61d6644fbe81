// What lies around the bodies, and which way the material moves.
import { pairs } from "d3-array";
import { bodiesOf } from "../../job/bodies";
import { sizeOf } from "../../job/box";
import { coreBox } from "../../job/grid";
import { changed } from "../../job/json";
import {
  BACKGROUND,
  isLayered,
  LAYERS,
  layersOf,
  surroundingsOf,
  type Layer,
} from "../../job/layers";
import { hostMaterial, isAntiplane } from "../../job/physics";
import { button, hint, labelledSelect, row, section, segmented, stack } from "../../ui/controls";
import { h, type Child } from "../../ui/dom";
import { snap } from "../../ui/format";
import { greatest } from "../../ui/least";
import { draft } from "../draft";
import { fieldRow, numberField, placeFor } from "../fields";
import { withInserted, without } from "../removal";
import { withMotion } from "../sources";
import { withSurroundings } from "../surroundings";
import { materialFields } from "./material";

const SURROUNDINGS = [
  ["unbounded", "Unbounded"],
  ["specimen", "Specimen"],
  ["ground", "Ground"],
  ["plate", "Plate"],
] as const;
const MOTIONS = [
  ["in_plane", "in the plane: P and SV waves"],
  ["antiplane", "out of the plane: SH waves"],
] as const;

/** A round height inside a layer, in the middle of the widest band that no body lies in. */
function freeHeight({ top, bottom }: Layer): number {
  const core = coreBox(draft.job);
  const boxes = bodiesOf(draft.job).map(({ box }) => box);
  const [high, low] = [
    Math.min(top, core.y1 + sizeOf(core)),
    Math.max(bottom, core.y0 - sizeOf(core)),
  ];
  const heights = [high, low, ...boxes.flatMap(({ y0, y1 }) => [y0, y1])].filter(
    (y) => y >= low && y <= high,
  );
  const bands = pairs(heights.sort((a, b) => a - b)).filter(
    ([a, b]) => !boxes.some(({ y0, y1 }) => y0 < b && y1 > a),
  );
  const [from, to] = greatest(bands, ([a, b]) => b - a) ?? [low, high];
  return snap((from + to) / 2, (to - from) / 4);
}

/** Splits the last layer of a ground, or the lowest within a plate. */
function addLayer(): void {
  const layers = layersOf(draft.job);
  const split = layers.at(surroundingsOf(draft.job) === "plate" ? -2 : -1);
  if (!split) return;
  const top = freeHeight(split);
  const material = split.material ?? hostMaterial(draft.job) ?? "steel";
  draft.replace(withInserted(draft.job, LAYERS, split.index + 1, { top, material }));
}

function layerFields({ index }: Layer, count: number): HTMLElement {
  const pointer = `${LAYERS}/${index}`;
  const remove = (): void =>
    draft.replace(changed(without(draft.job, pointer), { [`${LAYERS}/0/top`]: undefined }));
  const head = fieldRow(
    h(
      "h3",
      {},
      `Layer ${index}`,
      index === 0 && ", above all",
      index === count - 1 && ", below all",
    ),
    index > 0 && numberField("Top at y", `${pointer}/top`),
    count > 2 &&
      button("Remove", remove, { class: "quiet", "aria-label": `Remove layer ${index}` }),
  );
  return placeFor(
    pointer,
    h("div", { class: "entry stack" }, head, materialFields(`${pointer}/material`, true)),
  );
}

function backgroundFields(): Child {
  if (surroundingsOf(draft.job) === "specimen")
    return hint("The bodies are the whole specimen, with free surfaces all round.");
  if (!isLayered(draft.job)) return materialFields(BACKGROUND, false);
  const layers = layersOf(draft.job);
  return [
    layers.map((layer) => layerFields(layer, layers.length)),
    row(button("Add a layer", addLayer)),
  ];
}

export function surroundingsSection(): HTMLElement {
  const motion = labelledSelect(
    "Motion",
    MOTIONS,
    isAntiplane(draft.job) ? "antiplane" : "in_plane",
    (chosen) => draft.replace(withMotion(draft.job, chosen === "antiplane")),
  );
  return section(
    "Surroundings",
    segmented("Surroundings", SURROUNDINGS, surroundingsOf(draft.job), (chosen) =>
      draft.replace(withSurroundings(draft.job, chosen), undefined, "load"),
    ),
    placeFor(BACKGROUND, stack(backgroundFields())),
    placeFor("/model/motion", motion),
  );
}
