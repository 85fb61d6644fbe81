// The numbers that are swept, and their values.
import { BODIES } from "../../job/bodies";
import { sizeOf } from "../../job/box";
import { coreBox } from "../../job/grid";
import { at, isObject, numberAt, parentOf, type Json } from "../../job/json";
import { elasticOf, stateOf } from "../../job/materials";
import { isPulse, unitAt } from "../../job/physics";
import { nameOfPath, sweepsOf, type Sweep } from "../../job/sweeps";
import { button, labelledSelect, row, section } from "../../ui/controls";
import { h } from "../../ui/dom";
import { tidy } from "../../ui/format";
import { draft } from "../draft";
import { fieldRow, placeFor, seriesField } from "../fields";
import { withSweeps } from "../removal";

const MOST_CHOICES = 300;
const MOST_POINTS_OFFERED = 8;

/** The numbers that a job may leave out of this value, and sweep all the same. */
function impliedKeys(value: Json | undefined, pointer: string): string[] {
  if (/\/(material|background)$/.test(pointer) && at(value, "/layers") === undefined) {
    const keys = [...(typeof value === "string" ? ["density", "c_p", "c_s"] : []), "q_p", "q_s"];
    return stateOf(value) === "void"
      ? []
      : keys.filter((key) => stateOf(value) === "solid" || !key.endsWith("_s"));
  }
  if (at(value, "/type") === "plane" && at(value, "/angle_deg") === undefined) return ["angle_deg"];
  const isCentred = isObject(value) && ["radius", "size", "semi_axes"].some((key) => key in value);
  return isCentred ? ["center/0", "center/1"] : [];
}

function numbersIn(value: Json | undefined, pointer: string): string[] {
  if (/\/(count|elements?|index|mode|direction|bulges|delays|weights|solver)$/.test(pointer))
    return [];
  if (typeof value === "number") return [pointer];
  const isLong =
    /\/(vertices|points)$/.test(pointer) &&
    Array.isArray(value) &&
    value.length > MOST_POINTS_OFFERED;
  const entries =
    typeof value === "object" && value !== null && !isLong ? Object.entries(value) : [];
  return [
    ...entries.flatMap(([key, inner]) => numbersIn(inner, `${pointer}/${key}`)),
    ...impliedKeys(value, pointer).map((key) => `${pointer}/${key}`),
  ];
}

/** The frequency comes first, then the bodies; those that are swept already are left out. */
function freePaths(): string[] {
  const model = numbersIn(at(draft.job, "/model"), "/model");
  const paths = [
    ...(isPulse(draft.job)
      ? []
      : model.filter((path) => /^\/model\/(omega|frequency)$/.test(path))),
    ...model.filter((path) => path.startsWith(BODIES)).slice(0, MOST_CHOICES),
    ...model.slice(0, MOST_CHOICES),
    ...numbersIn(at(draft.job, "/incident"), "/incident").slice(0, MOST_CHOICES),
  ];
  return [...new Set(paths)].filter((path) =>
    sweepsOf(draft.job).every((sweep) => sweep.path !== path),
  );
}

function newSweep(path: string): Json {
  const named: Record<string, number> = {
    ...elasticOf(at(draft.job, parentOf(path)), draft.catalogue),
    q_p: 60,
    q_s: 60,
  };
  const value = numberAt(draft.job, path) ?? named[path.slice(parentOf(path).length + 1)] ?? 0;
  const isPlace = /(center|position|vertices\/\d+|points\/\d+)\/\d$|top$/.test(path);
  const reach =
    unitAt(path) === "°"
      ? 30
      : isPlace
        ? tidy(sizeOf(coreBox(draft.job)) / 10, 1)
        : Math.abs(value) / 2 || 1;
  return {
    path,
    values: { start: tidy(value - reach, 4), stop: tidy(value + reach, 4), count: 11 },
  };
}

function allSweeps(): Json[] {
  return sweepsOf(draft.job).map(({ pointer }) => at(draft.job, pointer) ?? null);
}

function sweepFields({ pointer, path }: Sweep, index: number): HTMLElement {
  const options = [path, ...freePaths()].map((value) => [value, nameOfPath(value)] as const);
  const remove = (): void =>
    draft.replace(
      withSweeps(
        draft.job,
        allSweeps().filter((_, k) => k !== index),
      ),
    );
  const head = fieldRow(
    placeFor(
      `${pointer}/path`,
      labelledSelect("Vary", options, path, (chosen) =>
        draft.edit({ [pointer]: newSweep(chosen) }),
      ),
    ),
    button("Remove", remove, { class: "quiet", "aria-label": "Remove this sweep" }),
  );
  return placeFor(
    pointer,
    h(
      "div",
      { class: "entry stack" },
      head,
      seriesField("Values", `${pointer}/values`, { like: path }),
    ),
  );
}

export function sweepSection(): HTMLElement {
  const sweeps = sweepsOf(draft.job);
  const add = (): void => {
    const [path] = freePaths();
    if (path !== undefined) draft.replace(withSweeps(draft.job, [...allSweeps(), newSweep(path)]));
  };
  const label = sweeps.length > 0 ? "Sweep another number" : "Sweep a number";
  return placeFor("/sweep", section("Sweeps", sweeps.map(sweepFields), row(button(label, add))));
}
