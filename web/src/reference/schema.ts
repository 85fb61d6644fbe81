// Shows a JSON Schema as nested lists of keys, opened on demand since schemas refer to themselves.
import { at, entriesAt, listAt, textAt, type Json } from "../job/json";
import { fill, h, type Child } from "../ui/dom";

/** A part of a document, with what is needed to follow its references. */
export interface Part {
  value: Json | undefined;
  file: string;
  files: ReadonlyMap<string, Json>;
}

export function inside(part: Part, value: Json | undefined): Part {
  return { ...part, value };
}

export function resolved(part: Part): Part {
  const reference = textAt(part.value, "/$ref");
  if (reference === undefined) return part;
  const [path = "", pointer = ""] = reference.split("#");
  const file = path === "" ? part.file : path.slice(path.lastIndexOf("/") + 1);
  return resolved({ ...part, file, value: at(part.files.get(file), pointer) });
}

/** Paragraphs, with `code` set apart. No other markup is read. */
export function prose(text: string | undefined): HTMLElement[] {
  const spans = (paragraph: string): Child =>
    paragraph.split("`").map((piece, i) => (i % 2 ? h("code", {}, piece) : piece));
  return (text?.split("\n\n") ?? []).map((paragraph) => h("p", {}, spans(paragraph)));
}

export function descriptionOf(part: Part): HTMLElement[] {
  return prose(textAt(part.value, "/description") ?? textAt(resolved(part).value, "/description"));
}

function alternativesOf(part: Part): Part[] {
  return ["/oneOf", "/anyOf", "/allOf"]
    .flatMap((key) => listAt(part.value, key))
    .map((value) => inside(part, value));
}

/** Names that are read in any letter case have a pattern, and are spelled out as its examples. */
function namesOf(schema: Json | undefined): Json[] {
  return at(schema, "/pattern") === undefined ? [] : listAt(schema, "/examples");
}

/** In words: "list of number", "string or null", or the values allowed. */
export function typeOf(part: Part): string {
  const { value } = resolved(part);
  const choices = [...listAt(value, "/enum"), at(value, "/const"), ...namesOf(value)].filter(
    (c) => c !== undefined,
  );
  if (choices.length) return choices.map((choice) => JSON.stringify(choice)).join(" | ");
  const name = textAt(part.value, "/$ref")?.split("/").pop();
  const names = alternativesOf(resolved(part)).flatMap((form) => namesOf(form.value));
  if (name)
    return [...names.map((each) => JSON.stringify(each)), name.replace(".schema.json", "")].join(
      " | ",
    );
  if (at(value, "/items"))
    return `list of ${typeOf(inside(part, at(value, "/items"))) || "values"}`;
  const own = [at(value, "/type")].flat().filter((type) => typeof type === "string");
  const types = own.length ? own : alternativesOf(part).map(typeOf);
  return [...new Set(types.filter(Boolean))].join(" or ");
}

export function entry(
  name: string,
  part: Part,
  isRequired: boolean,
  description?: Child,
): HTMLElement {
  const fallback = at(part.value, "/default");
  const notes = [
    typeOf(part),
    isRequired && "required",
    fallback !== undefined && `default ${JSON.stringify(fallback)}`,
  ];
  return h(
    "li",
    {},
    h("code", { class: "key-name" }, name),
    h("span", { class: "type" }, notes.filter(Boolean).join(" · ")),
    description ?? descriptionOf(part),
    keysOf(part),
  );
}

/** The objects that a schema allows, itself or as the items of a list. */
function objectsOf(given: Part, seen = new Set<Json | undefined>()): Part[] {
  const part = resolved(given);
  if (part.value === undefined || seen.has(part.value)) return [];
  seen.add(part.value);
  if (entriesAt(part.value, "/properties").length) return [part];
  const within = [inside(part, at(part.value, "/items")), ...alternativesOf(part)];
  return within.flatMap((inner) => objectsOf(inner, seen));
}

function keyList(part: Part): HTMLElement {
  const required = listAt(part.value, "/required");
  const keys = entriesAt(part.value, "/properties");
  return h(
    "ul",
    { class: "keys" },
    keys.map(([name, value]) => entry(name, inside(part, value), required.includes(name))),
  );
}

export function keysOf(part: Part): HTMLElement | undefined {
  const objects = objectsOf(part);
  if (objects.length === 0) return undefined;
  const content = h("div");
  const summary = h("summary", {}, objects.length > 1 ? `${objects.length} forms` : "Keys");
  const open = (): void => {
    if (!content.hasChildNodes()) fill(content, objects.map(keyList));
  };
  return h("details", { ontoggle: open }, summary, content);
}
