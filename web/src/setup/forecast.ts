// What a job will cost, shown before it is submitted.
import type { Estimate, Material } from "../api/types";
import { boxOf, sizeOf } from "../job/box";
import { partCorners } from "../job/grid";
import type { Json } from "../job/json";
import { unitsOf, wavelengthsOf } from "../job/physics";
import { facts } from "../ui/controls";
import { bytes, count, duration, measure, number } from "../ui/format";

export function forecastFacts(
  job: Json,
  catalogue: readonly Material[],
  estimate: Estimate | undefined,
): HTMLElement {
  const { p, s, shortest } = wavelengthsOf(job, catalogue);
  const unit = unitsOf(job).length;
  const across = partCorners(job).length ? sizeOf(boxOf(partCorners(job))) / shortest : NaN;
  const time = estimate && duration(estimate.seconds, 2) + (estimate.cached ? ", cached" : "");
  return facts(
    [
      ["P wavelength", measure(p, unit, 3)],
      ["S wavelength", measure(s, unit, 3)],
      ["Wavelengths across", number(across, 3)],
      ["Unknowns", estimate ? count(estimate.dofs) : "–"],
      ["Members", estimate?.members === undefined ? "–" : count(estimate.members)],
      ["Memory", estimate ? bytes(estimate.memory_bytes) : "–"],
      ["Time, about", time ?? "–"],
    ],
    "figures",
  );
}
