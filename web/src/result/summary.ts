// What stands beside the picture: how far to trust it, and what it cost.
import { max } from "d3-array";
import type { Material, Stats } from "../api/types";
import { samplingDoubts } from "../job/doubts";
import { isPulse } from "../job/physics";
import { facts, hint, section } from "../ui/controls";
import type { Child } from "../ui/dom";
import { bytes, count, duration, measure, withMinus } from "../ui/format";
import { warningNotes } from "../ui/notices";
import { kept } from "../ui/patch";
import type { Part } from "./result";
import type { Scene, View } from "./view";
import { farFieldCharts } from "./views/far-field";

export const SUMMARY_ARRAYS = [
  "error_estimate",
  "scattering_cross_section",
  "extinction_cross_section",
  "far_angles_deg",
  "far_p",
  "far_s",
];

const FORMULATIONS: Partial<Record<string, string>> = {
  pmchwt: "PMCHWT",
  burton_miller: "Burton-Miller",
};

export interface Subject {
  part: Part;
  scene: Scene;
  view: View;
  isFinal: boolean;
  catalogue: readonly Material[];
}

function accuracy({ part, scene, view, isFinal, catalogue }: Subject): Child {
  const estimates = scene.arrays.get("error_estimate");
  const isOfMany = view.hasEveryWave === true || view.isWhole === true;
  const estimate = isOfMany ? max(estimates?.reals() ?? []) : estimates?.re(scene.waveIndex);
  const stated = part.record.stats?.error || undefined;
  const warnings = [...part.record.warnings, ...samplingDoubts(part.job, catalogue)];
  const figure = (error: number): string => withMinus(error.toExponential(1));
  return section(
    "Accuracy",
    facts([
      ["Stated error", stated === undefined ? "none for this mesh" : figure(stated)],
      [
        isOfMany ? "Largest error estimate" : "Error estimate",
        estimate !== undefined ? figure(estimate) : isFinal ? "not asked for" : "…",
      ],
    ]),
    warnings.length ? warningNotes(warnings) : hint("No warnings."),
  );
}

function scattering({ scene, view }: Subject, signal: AbortSignal): Child {
  if (
    view.hasEveryWave ||
    view.isWhole ||
    !["far_p", "far_s"].some((name) => scene.arrays.has(name))
  )
    return null;
  const crossSection = (name: string, label: string): [string, string] | false => {
    const value = scene.arrays.get(`${name}_cross_section`)?.re(scene.waveIndex) ?? NaN;
    return !Number.isNaN(value) && [label, measure(value, scene.units.length)];
  };
  const rows = [crossSection("scattering", "Scattering"), crossSection("extinction", "Extinction")];
  return [
    view.title === "Field" && section("Far field", kept(farFieldCharts(scene, false, signal))),
    rows.some(Boolean) && section("Cross-sections", facts(rows)),
  ];
}

function run(result: Part): Child {
  const stats: Stats = result.record.stats ?? {};
  const { dofs, formulation = "", method, factor_bytes: memory } = stats;
  const seconds = (value: number | undefined): string => duration(value ?? 0, 2);
  const isStudy =
    result.member !== undefined || result.holds("sweep_values") || isPulse(result.job);
  return section(
    isStudy ? "Run, over all members" : "Run",
    facts([
      dofs !== undefined && ["Unknowns", count(dofs)],
      method !== undefined && ["Solver", `${FORMULATIONS[formulation] ?? formulation}, ${method}`],
      memory !== undefined && ["Memory", bytes(memory)],
      result.record.cache !== null && ["Cache", result.record.cache],
      ["Factor", result.record.cache === "hit" ? "reused" : seconds(stats.factor_seconds)],
      ["Solve + outputs", `${seconds(stats.solve_seconds)} + ${seconds(stats.output_seconds)}`],
    ]),
  );
}

export function summary(subject: Subject, signal: AbortSignal): Child {
  return [accuracy(subject), scattering(subject, signal), run(subject.part)];
}
