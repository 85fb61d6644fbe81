// What to compute, and how.
import { fittedGrid } from "../../job/grid";
import { at } from "../../job/json";
import { isLayered, surroundingsOf } from "../../job/layers";
import { isPulse } from "../../job/physics";
import { button, labelledSelect, row, section } from "../../ui/controls";
import { draft } from "../draft";
import {
  choiceField,
  fieldRow,
  flagField,
  numberField,
  optional,
  placeFor,
  pointsField,
  seriesField,
} from "../fields";

const ALL_DIRECTIONS = { angles_deg: { start: 0, stop: 359, count: 360 } };
const FEW_DIRECTIONS = { angles_deg: { start: 0, stop: 330, count: 12 } };

export function outputSection(): HTMLElement {
  const { job } = draft;
  const refit = (): void => draft.edit({ "/outputs/grid": fittedGrid(draft.job) });
  const isOffered = (key: string, isMeant: boolean): boolean =>
    isMeant || at(job, `/outputs/${key}`) !== undefined;
  const element = section(
    "Outputs",
    optional(
      isPulse(job) ? "Movie, on a grid" : "Field picture, on a grid",
      "/outputs/grid",
      () => fittedGrid(draft.job),
      [
        seriesField("x", "/outputs/grid/x"),
        seriesField("y", "/outputs/grid/y"),
        row(button("Fit the grid to the model", refit)),
      ],
    ),
    isOffered("far_field", surroundingsOf(job) === "unbounded") &&
      optional(
        "Far field",
        "/outputs/far_field",
        () => (isPulse(job) ? FEW_DIRECTIONS : ALL_DIRECTIONS),
        seriesField("Angle", "/outputs/far_field/angles_deg"),
      ),
    row(
      isOffered("boundary", !isPulse(job)) &&
        flagField("Boundary values", "/outputs/boundary", true),
      flagField("Stress", "/outputs/stress"),
      flagField("Error estimate", "/outputs/error_estimate"),
      isOffered("modes", isLayered(job) && !isPulse(job)) &&
        flagField("Guided modes", "/outputs/modes"),
    ),
    pointsField("Receivers", "/outputs/points"),
    choiceField("Field", "/outputs/field", [
      ["total", "total"],
      ["scattered", "scattered: total less incident"],
    ]),
  );
  return placeFor("/outputs", element);
}

function meshFields(): HTMLElement {
  const [accuracy, density] = ["/model/mesh/accuracy", "/model/mesh/elements_per_wavelength"];
  const isByDensity = at(draft.job, density) !== undefined;
  const options = [
    [accuracy, "accuracy"],
    [density, "wavelength"],
  ] as const;
  const choose = (chosen: string): void =>
    draft.edit({ [accuracy]: undefined, [density]: chosen === density ? 20 : undefined });
  const fields = fieldRow(
    labelledSelect("Mesh by", options, isByDensity ? density : accuracy, choose),
    isByDensity
      ? numberField("Elements a wavelength", density)
      : numberField("Relative error", accuracy, { fallback: "1e-3" }),
    numberField("Order", "/model/mesh/order", { fallback: "auto" }),
  );
  return placeFor("/model/mesh", fields);
}

export function solverSection(): HTMLElement {
  const named = (...names: string[]): [string, string][] => names.map((name) => [name, name]);
  const solver = fieldRow(
    choiceField("Formulation", "/model/solver/formulation", [
      ...named("auto"),
      ["pmchwt", "PMCHWT"],
      ["burton_miller", "Burton-Miller"],
    ]),
    choiceField("Method", "/model/solver/method", named("auto", "fast", "dense")),
    at(draft.job, "/model/solver/rank") === undefined
      ? numberField("Tolerance", "/model/solver/tolerance", { fallback: "1e-6" })
      : numberField("Rank", "/model/solver/rank", { fallback: "by tolerance" }),
  );
  return section(
    "Mesh and solver",
    meshFields(),
    placeFor("/model/solver", solver),
    fieldRow(
      numberField("Close gaps below", "/model/snap", { fallback: "none" }),
      choiceField("Runs on", "/placement", [
        ["auto", "auto"],
        ["local", "this machine"],
        ["cluster", "the Slurm cluster"],
      ]),
    ),
  );
}
