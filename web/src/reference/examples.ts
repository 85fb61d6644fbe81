// Commands to copy from the API's page into a shell.
import { token } from "../api/session";
import { at, entriesAt, type Json } from "../job/json";
import { copy } from "../ui/clipboard";
import { button, hint } from "../ui/controls";
import { h, type Child } from "../ui/dom";
import { attempt } from "../ui/notices";
import { entry, inside, type Part } from "./schema";

const FIRST_JOB = `{"model": {"frequency": 5e6, "background": "steel",
           "bodies": [{"shape": {"type": "circle", "radius": 0.0005}, "material": "void"}]},
 "incident": [{"type": "plane", "wave": "P", "angle_deg": 0}],
 "outputs": {"points": [[-0.003, 0]]}}`;
/** A daemon without tokens ignores the header, so the same command serves both kinds. */
const AUTHORIZATION = '-H "Authorization: Bearer $ELASCAT_TOKEN"';
const BODIES: Partial<Record<string, string>> = {
  "post /v1/jobs": "--data-binary @job.json",
  "post /v1/estimate": "--data-binary @job.json",
  "post /v1/outlines": "--data-binary @drawing.dxf",
  "patch /v1/jobs/{id}": `-X PATCH --data '{"name": "Another name", "tags": ["weld"]}'`,
};

function urlOf(path: string): string {
  return new URL(".", location.href).href.replace(/\/$/, "").replace(/["$`\\]/g, "\\$&") + path;
}

function command(text: string): HTMLElement {
  const copyButton = button("Copy", () => attempt(copy(`${text}\n`, "the command")), {
    class: "quiet",
  });
  return h("div", { class: "command" }, h("pre", { class: "code", tabindex: 0 }, text), copyButton);
}

export function curlExample(method: string, path: string, needsToken: boolean): HTMLElement {
  const action = BODIES[`${method} ${path}`] ?? (method !== "get" && `-X ${method.toUpperCase()}`);
  const query = path.endsWith("/values") ? "?array=points_u&first=0&count=2" : "";
  const url = `"${urlOf(path.replace(/\{\w+\}/, () => (path.includes("solvers") ? "$solver_id" : "$id")))}${query}"`;
  return command(["curl -sS", needsToken && AUTHORIZATION, action, url].filter(Boolean).join(" "));
}

/** Each place in a schema that takes one of a few names, by its key. */
function namedPlaces(
  value: Json | undefined,
  key: string,
  found: Map<string, Json[]>,
): Map<string, Json[]> {
  const names =
    at(value, "/enum") ??
    (at(value, "/pattern") !== undefined ? at(value, "/examples") : undefined);
  if (Array.isArray(names) && key !== "path")
    found.set(key, [...new Set([...(found.get(key) ?? []), ...names])]);
  for (const [name, inner] of Array.isArray(value)
    ? value.map((item) => ["", item] as const)
    : entriesAt(value, "")) {
    if (name === "properties" || name === "$defs")
      for (const [own, schema] of entriesAt(inner, "")) namedPlaces(schema, own, found);
    else namedPlaces(inner, key, found);
  }
  return found;
}

export function firstSteps(jobSchema: Part): Child {
  const own = token();
  const names = [...namedPlaces(jobSchema.value, "job", new Map())];
  return [
    h("h2", {}, "A first job"),
    h(
      "p",
      { class: "row" },
      "If the daemon has tokens, put yours in the shell's ELASCAT_TOKEN first.",
      own !== undefined &&
        button("Copy my export line", () =>
          attempt(copy(`export ELASCAT_TOKEN='${own.replace(/'/g, "'\\''")}'\n`, "the line")),
        ),
    ),
    command(
      [
        `id=$(curl -sS ${AUTHORIZATION} "${urlOf("/v1/jobs?wait=300")}" --data-binary @- <<'JOB' | jq -r .id`,
        FIRST_JOB,
        "JOB\n)",
        `curl -sS ${AUTHORIZATION} "${urlOf("/v1/jobs/$id/result?arrays=points_u")}"`,
      ].join("\n"),
    ),
    h("h2", {}, "The names that a job may use"),
    hint("In any letter case."),
    h(
      "ul",
      { class: "keys" },
      names.map(([key, choices]) => entry(key, inside(jobSchema, { enum: choices }), false)),
    ),
  ];
}
