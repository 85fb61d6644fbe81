// Form fields, each bound to one JSON Pointer into the draft. Errors find them by that pointer.
// Text enters the job when its typing ends, never before.
import { at, isObject, isPoint, listAt, nameAt, textAt, type Json } from "../job/json";
import { coreBox } from "../job/grid";
import { isPulse, unitAt, unitsOf } from "../job/physics";
import { seriesExtent, seriesLength, seriesValues } from "../job/series";
import { sweepsOf } from "../job/sweeps";
import {
  button,
  checkbox,
  hint,
  labelled,
  labelledSelect,
  stack,
  valueOf,
  type Options,
} from "../ui/controls";
import { h, type Child } from "../ui/dom";
import { count, titled } from "../ui/format";
import { editable, readList, readQuantities, readQuantity } from "../ui/quantity";
import { draft, type Changes } from "./draft";

const LONGEST_LIST_SHOWN = 500;

/** Marks an element as the place for errors at or below `pointer`. */
export function placeFor(pointer: string, element: HTMLElement): HTMLElement {
  element.dataset.pointer = pointer;
  return element;
}

export function fieldRow(...fields: Child[]): HTMLElement {
  return h("div", { class: "fields" }, fields);
}

/** The value for a text, undefined to remove the key, or an Error to refuse it. */
type Reader = (text: string) => Json | undefined | Error;

export interface FieldOptions {
  /** Shows what the default is. With it, the field may be left empty. */
  fallback?: string;
  /** The pointer that tells the unit, if the field's own does not. */
  like?: string;
  /** The changes that a value stands for, if they are more than its own pointer's. */
  changes?: (value: Json | undefined) => Changes;
}

function textual(
  pointer: string,
  shown: string,
  read: Reader,
  options: FieldOptions,
  rows = 0,
): HTMLElement {
  if (sweepsOf(draft.job).some(({ path }) => path === pointer))
    return h("input", { value: "swept", disabled: true, title: "The sweep sets this number." });
  const commit = (): void => {
    const typed = draft.typed.get(pointer);
    if (!typed || typed.error) return;
    const value = options.fallback && !typed.text.trim() ? undefined : read(typed.text);
    if (value instanceof Error) {
      draft.refuse(pointer, typed.text, value.message);
      return;
    }
    draft.typed.delete(pointer);
    draft.edit(options.changes?.(value) ?? { [pointer]: value }, undefined, "field");
  };
  const onkeydown = (event: KeyboardEvent): void => {
    if (event.key === "Enter" && (rows === 0 || event.ctrlKey)) commit();
    if (event.key === "Escape" && draft.typed.delete(pointer)) {
      (event.target as HTMLInputElement).value = shown;
      draft.edit({});
    }
  };
  const oninput = (event: Event): void => void draft.typed.set(pointer, { text: valueOf(event) });
  const text = draft.typed.get(pointer)?.text ?? shown;
  const shared = {
    placeholder: options.fallback,
    spellcheck: "false",
    oninput,
    onkeydown,
    onblur: commit,
  };
  return rows
    ? h("textarea", { ...shared, rows }, text)
    : h("input", { ...shared, value: text, autocomplete: "off" });
}

/** A field reads SI units whatever the job, but shows them only in a job that is known to be in SI. */
function unitsAt(pointer: string, options: FieldOptions = {}): { read: string; shown: string } {
  const like = options.like ?? pointer;
  return { read: unitAt(like), shown: unitAt(like, unitsOf(draft.job)) };
}

function shownAs(value: Json | undefined, unit: string): string {
  if (value === undefined) return "";
  return typeof value === "number" ? editable(value, unit) : JSON.stringify(value);
}

/** A number, or a complex one as [re, im]. */
function readNumber(text: string, unit: string): Json | Error {
  const parts = /^\s*\[(.*)\]\s*$/.exec(text)?.[1]?.split(",");
  return parts?.length === 2 ? readQuantities(parts, unit) : readQuantity(text, unit);
}

export function textField(label: string, pointer: string): HTMLElement {
  const input = textual(pointer, textAt(draft.job, pointer) ?? "", (text) => text || undefined, {});
  return placeFor(pointer, labelled(label, input));
}

export function readTags(text: string): string[] {
  return text
    .split(",")
    .map((tag) => tag.trim())
    .filter(Boolean);
}

export function tagsField(): HTMLElement {
  const shown = listAt(draft.job, "/tags").map((tag) =>
    typeof tag === "string" ? tag : JSON.stringify(tag),
  );
  return placeFor(
    "/tags",
    labelled("Tags", textual("/tags", shown.join(", "), readTags, { fallback: "none" })),
  );
}

export function numberField(
  label: string,
  pointer: string,
  options: FieldOptions = {},
): HTMLElement {
  const unit = unitsAt(pointer, options);
  const shown = shownAs(at(draft.job, pointer), unit.shown);
  const input = textual(pointer, shown, (text) => readNumber(text, unit.read), options);
  return placeFor(pointer, labelled(titled(label, unit.shown), input));
}

/** Numbers that are one list in the job, and so are written together. */
export function vectorFields(labels: readonly string[], pointer: string): HTMLElement {
  const current = (k: number): Json => at(draft.job, `${pointer}/${k}`) ?? 0;
  const fields = labels.map((label, i) =>
    numberField(label, `${pointer}/${i}`, {
      fallback: "0",
      changes: (value) => ({
        [pointer]: labels.map((_, k) => (k === i ? (value ?? 0) : current(k))),
      }),
    }),
  );
  const row = placeFor(pointer, fieldRow(fields));
  row.classList.add("pair");
  return row;
}

function tooLong(label: string, pointer: string): HTMLElement | undefined {
  const { length } = listAt(draft.job, pointer);
  if (length <= LONGEST_LIST_SHOWN) return undefined;
  return hint(`${label}: ${count(length)} entries; see the JSON.`);
}

export function pointsField(label: string, pointer: string): HTMLElement {
  const summary = tooLong(label, pointer);
  if (summary) return summary;
  const unit = unitsAt(pointer);
  const lines = listAt(draft.job, pointer).map((point) =>
    (isPoint(point) ? point : [point]).map((value) => shownAs(value, unit.shown)).join(", "),
  );
  const readLine = (line: string): number[] | Error => {
    const cells = line.trim().split(/[,;]/.test(line) ? /[,;]/ : /\s+(?=[-+−.\d])/);
    if (cells.length !== 2) return new Error(`“${line.trim()}” is not one pair x, y.`);
    return readQuantities(cells, unit.read);
  };
  const read: Reader = (text) => {
    const points = text
      .split("\n")
      .filter((line) => line.trim())
      .map(readLine);
    return points.find((point) => point instanceof Error) ?? (points as number[][]);
  };
  const area = textual(
    pointer,
    lines.join("\n"),
    read,
    { fallback: "x, y" },
    Math.min(6, Math.max(2, lines.length)),
  );
  area.setAttribute("aria-label", label);
  return placeFor(pointer, labelled(`${titled(label, unit.shown)}, one x, y a line`, area));
}

export interface ListOptions extends FieldOptions {
  /** One number alone is written without its list. */
  allowSingle?: boolean;
}

/** Numbers with a comma and a space between. */
export function listField(label: string, pointer: string, options: ListOptions = {}): HTMLElement {
  const summary = tooLong(label, pointer);
  if (summary) return summary;
  const unit = unitsAt(pointer, options);
  const shown = [at(draft.job, pointer) ?? []].flat().map((value) => shownAs(value, unit.shown));
  const read: Reader = (text) => {
    const values = readList(text, unit.read);
    return options.allowSingle && Array.isArray(values) && values.length === 1 ? values[0] : values;
  };
  return placeFor(
    pointer,
    labelled(titled(label, unit.shown), textual(pointer, shown.join(", "), read, options)),
  );
}

/** The range that a list fills evenly, or else one over the same span. The list is put aside. */
function asRange(pointer: string, isAngle: boolean): Json {
  const series = at(draft.job, pointer);
  const [start, stop] = seriesExtent(series);
  const values = seriesValues(series);
  const range =
    stop > start
      ? {
          start: values[0] === stop ? stop : start,
          stop: values[0] === stop ? start : stop,
          count: seriesLength(series),
        }
      : { start, stop: isAngle ? start + 90 : 2 * start || 1, count: 10 };
  draft.shelf.set(`list for ${pointer} ${JSON.stringify(range)}`, series);
  return range;
}

function asList(pointer: string): Json {
  const range = at(draft.job, pointer);
  return draft.shelf.get(`list for ${pointer} ${JSON.stringify(range)}`) ?? seriesValues(range);
}

/** A list or an even range, with a button that turns one into the other. */
export function seriesField(
  label: string,
  pointer: string,
  options: ListOptions = {},
): HTMLElement {
  const like = options.like ?? pointer;
  const toRange = (): void => draft.edit({ [pointer]: asRange(pointer, unitAt(like) === "°") });
  const toList = (): void => draft.edit({ [pointer]: asList(pointer) });
  const isSwept = sweepsOf(draft.job).some(({ path }) => path === pointer);
  const fields = isObject(at(draft.job, pointer))
    ? [
        numberField(`${label} from`, `${pointer}/start`, { like }),
        numberField("to", `${pointer}/stop`, { like }),
        numberField("count", `${pointer}/count`, { like: "/count" }),
        button("List", toList, { class: "quiet", title: "Give the values one by one" }),
      ]
    : [
        listField(label, pointer, options),
        !isSwept &&
          button("Range", toRange, { class: "quiet", title: "Give evenly spaced values" }),
      ];
  return placeFor(pointer, fieldRow(fields));
}

/** The first option is the default, and is left out of the job. */
export function choiceField(label: string, pointer: string, options: Options<string>): HTMLElement {
  const choose = (value: string): void =>
    draft.edit({ [pointer]: value === options[0]?.[0] ? undefined : value });
  return placeFor(
    pointer,
    labelledSelect(label, options, nameAt(draft.job, pointer) ?? "", choose),
  );
}

export function flagField(label: string, pointer: string, fallback = false): HTMLElement {
  const isOn = (at(draft.job, pointer) ?? fallback) === true;
  return placeFor(
    pointer,
    checkbox(label, isOn, (on) => draft.edit({ [pointer]: on === fallback ? undefined : on })),
  );
}

/** A part of the job that is switched on by being there. Switched off, it is put aside for this model. */
export function optional(
  label: string,
  pointer: string,
  initial: () => Json,
  fields: Child,
): HTMLElement {
  const key = `${pointer} of ${JSON.stringify([isPulse(draft.job), coreBox(draft.job)])}`;
  const value = at(draft.job, pointer);
  const toggle = (on: boolean): void => {
    if (!on) draft.shelf.set(key, at(draft.job, pointer));
    draft.edit({ [pointer]: on ? (draft.shelf.get(key) ?? initial()) : undefined });
  };
  return placeFor(
    pointer,
    stack(checkbox(label, value !== undefined, toggle), value !== undefined && fields),
  );
}

/** An entry of a list, which opens when it is selected here or on the canvas. */
export function item(pointer: string, title: string, fields: () => Child): HTMLElement {
  const isOpen = pointer === draft.selected;
  const toggle = button(title, () => draft.select(isOpen ? undefined : pointer), {
    class: "disclose",
    "aria-expanded": String(isOpen),
  });
  return placeFor(pointer, h("div", { class: "item" }, toggle, isOpen && stack(fields())));
}

export function removeButton(pointer: string): HTMLElement {
  return button("Remove", () => draft.remove(pointer));
}
