// A material: by name, or by its constants.
import { at, entriesAt, isObject, nameAt, type Json, type JsonObject } from "../../job/json";
import { builtIn, elasticOf, type Elastic } from "../../job/materials";
import { hostMaterial, unitsOf } from "../../job/physics";
import { hint, labelledSelect } from "../../ui/controls";
import { h } from "../../ui/dom";
import { number, tidy } from "../../ui/format";
import { draft } from "../draft";
import { fieldRow, numberField, placeFor } from "../fields";

const PAIRS = {
  speeds: { title: "By wave speeds", labels: { c_p: "P speed", c_s: "S speed" } },
  lame: { title: "By Lamé constants", labels: { lambda: "λ", mu: "μ" } },
  young: { title: "By E and ν", labels: { young: "Young's E", poisson: "Poisson's ν" } },
  fluid: { title: "A fluid, by its speed", labels: { c_p: "Sound speed" } },
};
type Pair = keyof typeof PAIRS;

function pairOf(material: JsonObject): Pair {
  if (material.c_s === 0) return "fluid";
  if ("lambda" in material || "mu" in material) return "lame";
  return "young" in material || "poisson" in material ? "young" : "speeds";
}

function constants(pair: Pair, { density, c_p, c_s }: Elastic): JsonObject {
  const mu = density * c_s ** 2;
  const lambda = density * c_p ** 2 - 2 * mu;
  const poisson = lambda / (2 * (lambda + mu));
  const values = { c_p, c_s, lambda, mu, young: 2 * mu * (1 + poisson), poisson };
  const keys = Object.keys(PAIRS[pair].labels) as (keyof typeof values)[];
  const rounded = keys.map((key) => [key, tidy(values[key], 12)] as const);
  return { density, ...Object.fromEntries(rounded), ...(pair === "fluid" && { c_s: 0 }) };
}

/** The same material in another form. A void, or nonsense, starts from the host material. */
function converted(pointer: string, pair: Pair): Json {
  const candidates = [
    at(draft.job, pointer),
    hostMaterial(draft.job),
    unitsOf(draft.job).speed && "steel",
  ];
  const elastic = candidates
    .map((material) => elasticOf(material, draft.catalogue))
    .find(({ density, c_p, c_s }) => density > 0 && c_p > c_s && (c_s > 0 || pair === "fluid"));
  const damping = entriesAt(draft.job, pointer).filter(
    ([key]) => key === "q_p" || (key === "q_s" && pair !== "fluid"),
  );
  return {
    ...constants(pair, elastic ?? { density: 1, c_p: 2, c_s: 1 }),
    ...Object.fromEntries(damping),
  };
}

export function materialFields(pointer: string, allowVoid: boolean): HTMLElement {
  const { catalogue } = draft;
  const material = at(draft.job, pointer);
  const named = builtIn(nameAt(material, "") ?? "", catalogue);
  const pair = isObject(material) ? pairOf(material) : undefined;
  const current = pair ?? named?.name ?? nameAt(material, "") ?? "";
  const options = [
    ...Object.entries(PAIRS).map(([key, { title }]) => [key, title] as const),
    ...(allowVoid ? [["void", "void (empty space)"] as const] : []),
    ...catalogue.map(({ name }) => [name, name] as const),
  ];
  if (!options.some(([value]) => value === current)) options.unshift([current, current]);
  const choose = (value: string): void =>
    draft.edit({
      [pointer]: value in PAIRS ? converted(pointer, value as Pair) : value,
    });
  const field = ([key, label]: [string, string]): HTMLElement =>
    numberField(label, `${pointer}/${key}`);
  const element = h(
    "div",
    { class: "stack" },
    labelledSelect("Material", options, current, choose),
    named &&
      hint(
        `${number(named.density)} kg/m³; P ${number(named.c_p)} m/s, S ${number(named.c_s)} m/s`,
      ),
    pair && [
      fieldRow(Object.entries({ density: "Density", ...PAIRS[pair].labels }).map(field)),
      fieldRow(
        numberField("Damping: Q of P", `${pointer}/q_p`, { fallback: "none" }),
        pair !== "fluid" && numberField("Q of S", `${pointer}/q_s`, { fallback: "none" }),
      ),
    ],
  );
  return placeFor(pointer, element);
}
