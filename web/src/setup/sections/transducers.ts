// The list of transducers, with the selected one opened.
import { range } from "d3-array";
import { at, isSame, listAt, nameAt, numberAt, type Json } from "../../job/json";
import { seriesValues } from "../../job/series";
import { TRANSDUCERS } from "../../job/transducers";
import { allSources } from "../../job/waves";
import { row, section } from "../../ui/controls";
import { h, type Child } from "../../ui/dom";
import { plural, tidy } from "../../ui/format";
import { draft, type Changes } from "../draft";
import {
  choiceField,
  fieldRow,
  item,
  numberField,
  placeFor,
  removeButton,
  vectorFields,
} from "../fields";
import { everyElement } from "../sources";

const LOADS = [
  ["normal", "normal pressure"],
  ["shear", "shear"],
  ["pressure", "immersion probe"],
] as const;

/** A wave that fired every element in turn goes on doing so. */
function recounted(index: number, count: Json | undefined): Changes {
  const pointer = `${TRANSDUCERS}/${index}/count`;
  const all = range(numberAt(draft.job, pointer) ?? 1);
  const captures = allSources(draft.job)
    .filter((source) => source.kind === "transducer" && source.index === index)
    .map((source) => `${source.pointer}/element`)
    .filter(
      (element) =>
        typeof at(draft.job, element) === "object" &&
        isSame(seriesValues(at(draft.job, element)), all),
    );
  const series = everyElement(Number(count ?? 1));
  return { [pointer]: count, ...Object.fromEntries(captures.map((element) => [element, series])) };
}

/** Elements that a finer pitch would make overlap shrink with it. */
function respaced(pointer: string, pitch: Json | undefined): Changes {
  const [old = NaN, width = NaN] = ["pitch", "width"].map((key) =>
    numberAt(draft.job, `${pointer}/${key}`),
  );
  const isTight = typeof pitch === "number" && pitch < width && width <= old;
  return {
    [`${pointer}/pitch`]: pitch,
    ...(isTight && { [`${pointer}/width`]: tidy((pitch * width) / old) }),
  };
}

function transducerFields(index: number): Child {
  const pointer = `${TRANSDUCERS}/${index}`;
  const isImmersed = nameAt(draft.job, `${pointer}/load`) === "pressure";
  return [
    vectorFields(["Centre x", "Centre y"], `${pointer}/center`),
    fieldRow(
      numberField("Elements", `${pointer}/count`, {
        fallback: "1",
        changes: (count) => recounted(index, count),
      }),
      numberField("Pitch", `${pointer}/pitch`, {
        fallback: "none",
        changes: (pitch) => respaced(pointer, pitch),
      }),
      numberField("Width", `${pointer}/width`),
    ),
    fieldRow(
      choiceField("Load", `${pointer}/load`, LOADS),
      isImmersed && numberField("Turn", `${pointer}/angle_deg`, { fallback: "0" }),
    ),
    row(removeButton(pointer)),
  ];
}

export function transducerSection(): Child {
  const items = listAt(draft.job, TRANSDUCERS).map((json, index) => {
    const title = `Transducer ${index}: ${plural(numberAt(json, "/count") ?? 1, "element")}`;
    return item(`${TRANSDUCERS}/${index}`, title, () => transducerFields(index));
  });
  return (
    items.length > 0 &&
    placeFor(TRANSDUCERS, section("Transducers", h("div", { class: "items" }, items)))
  );
}
