// The API reference, made from the daemon's own OpenAPI file.
import { requestJson } from "../api/client";
import { at, entriesAt, listAt, textAt, type Json } from "../job/json";
import { setTitle, type Page } from "../router";
import { fill, h, type Child } from "../ui/dom";
import { curlExample, firstSteps } from "./examples";
import { descriptionOf, entry, inside, keysOf, prose, resolved, typeOf, type Part } from "./schema";

const FILES = ["openapi.json", "job.schema.json"] as const;
const METHODS = ["get", "post", "put", "patch", "delete"];

interface Operation {
  method: string;
  path: string;
  tag: string;
  part: Part;
  parameters: Json[];
}

function operationsOf(api: Part): Operation[] {
  return entriesAt(api.value, "/paths").flatMap(([path, item]) =>
    entriesAt(item, "")
      .filter(([method]) => METHODS.includes(method))
      .map(([method, value]) => ({
        method,
        path,
        tag: textAt(value, "/tags/0") ?? "Routes",
        part: inside(api, value),
        parameters: [...listAt(item, "/parameters"), ...listAt(value, "/parameters")],
      })),
  );
}

function parameterEntry(given: Part): HTMLElement {
  const part = resolved(given);
  const name = textAt(part.value, "/name") ?? "";
  const place = textAt(part.value, "/in");
  const shown = place === "query" ? `?${name}` : place === "path" ? `{${name}}` : `${name}:`;
  const schema = inside(part, at(part.value, "/schema"));
  return entry(shown, schema, at(part.value, "/required") === true, descriptionOf(part));
}

/** A request's body, or one response. */
function messageEntry(name: string, given: Part): HTMLElement {
  const part = resolved(given);
  const contents = entriesAt(part.value, "/content");
  const schema = inside(part, at(contents[0]?.[1], "/schema"));
  const notes = [contents.map(([type]) => type).join(", "), typeOf(schema)].filter(Boolean);
  return h(
    "li",
    {},
    h("code", { class: "key-name" }, name),
    h("span", { class: "type" }, notes.join(" · ")),
    descriptionOf(given),
    keysOf(schema),
  );
}

function signature({ method, path }: Operation): Child {
  return [h("span", { class: `method ${method}` }, method.toUpperCase()), h("code", {}, path)];
}

function operationCard(operation: Operation): HTMLElement {
  const { part, parameters } = operation;
  const body = at(part.value, "/requestBody");
  const responses = entriesAt(part.value, "/responses");
  const group = (title: string, items: HTMLElement[]): Child =>
    items.length > 0 && [h("h4", {}, title), h("ul", { class: "keys" }, items)];
  return h(
    "article",
    { class: "card operation", tabindex: -1 },
    h("h3", {}, signature(operation)),
    h("p", { class: "lead" }, textAt(part.value, "/summary")),
    descriptionOf(part),
    curlExample(operation.method, operation.path, at(part.value, "/security") === undefined),
    group("Request", [
      ...parameters.map((value) => parameterEntry(inside(part, value))),
      ...(body ? [messageEntry("body", inside(part, body))] : []),
    ]),
    group(
      "Responses",
      responses.map(([status, value]) => messageEntry(status, inside(part, value))),
    ),
  );
}

export const referencePage: Page = async (root, signal) => {
  setTitle("API");
  const load = async (file: string): Promise<[string, Json]> => [
    file,
    await requestJson<Json>(file, { signal }),
  ];
  const files = new Map(await Promise.all(FILES.map(load)));
  const api: Part = { value: files.get(FILES[0]), file: FILES[0], files };
  const operations = operationsOf(api);
  const contents = h("nav", { class: "contents", "aria-label": "Routes" });
  const text = h(
    "div",
    { class: "reference-text" },
    h("h1", {}, ["title", "version"].map((key) => textAt(api.value, `/info/${key}`)).join(" ")),
    prose(textAt(api.value, "/info/description")),
    h(
      "p",
      { class: "row" },
      "For programs:",
      FILES.map((file) => h("a", { href: file }, file)),
    ),
    firstSteps({ ...api, file: FILES[1], value: files.get(FILES[1]) }),
  );
  for (const tag of new Set(operations.map((operation) => operation.tag))) {
    contents.append(h("h2", {}, tag));
    text.append(h("h2", {}, tag));
    for (const operation of operations.filter((candidate) => candidate.tag === tag)) {
      const card = operationCard(operation);
      const show = (): void => {
        card.scrollIntoView();
        card.focus({ preventScroll: true });
      };
      contents.append(h("button", { class: "quiet", onclick: show }, signature(operation)));
      text.append(card);
    }
  }
  fill(root, h("div", { class: "sheet reference" }, contents, text));
};
