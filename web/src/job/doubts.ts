// Slips that make a valid job, but hardly the one that was meant.
import { max, min } from "d3-array";
import type { Material } from "../api/types";
import { number } from "../ui/format";
import { boxOf, sizeOf } from "./box";
import { partCorners } from "./grid";
import { at, type Json } from "./json";
import { elasticOf } from "./materials";
import { frequencyOf, isPulse, materialsOf, unitsOf, wavelengthsOf } from "./physics";
import { seriesExtent, seriesLength } from "./series";

const SUSPECT_SPEED_RATIO = 300;
const SUSPECT_WAVELENGTHS = 1000;
const FEWEST_SAMPLES = 4;

function stepOf(series: Json | undefined): number {
  const [from, to] = seriesExtent(series);
  return (to - from) / (seriesLength(series) - 1);
}

function mixedUnits(job: Json, catalogue: readonly Material[]): string | false {
  const speeds = materialsOf(job).map((material) => elasticOf(material, catalogue).c_p);
  return (
    unitsOf(job).length !== "" &&
    (max(speeds) ?? 0) > SUSPECT_SPEED_RATIO * (min(speeds) ?? 0) &&
    "One material here is in SI units, and another is hundreds of times slower. Is it in SI too?"
  );
}

function oddSize(job: Json, catalogue: readonly Material[]): string | false {
  const corners = partCorners(job);
  const across = sizeOf(boxOf(corners)) / wavelengthsOf(job, catalogue).shortest;
  const advice = unitsOf(job).length
    ? "Are its lengths and its frequency in SI?"
    : "Its materials are in model units: to work in mm and MHz, choose real ones, such as steel.";
  return (
    corners.length > 0 &&
    (across > SUSPECT_WAVELENGTHS || across < 1 / SUSPECT_WAVELENGTHS) &&
    `The model is ${number(across, 2)} wavelengths across. ${advice}`
  );
}

/** Values that are right, but too far apart for what is drawn between them to be. */
export function samplingDoubts(job: Json, catalogue: readonly Material[]): string[] {
  const cell = max(["x", "y"], (axis) => stepOf(at(job, `/outputs/grid/${axis}`))) ?? 0;
  return [
    cell * FEWEST_SAMPLES > wavelengthsOf(job, catalogue).shortest &&
      `The grid has fewer than ${FEWEST_SAMPLES} points to a wavelength. Its values are right, but the picture between them may show false stripes.`,
    isPulse(job) &&
      stepOf(at(job, "/pulse/time")) * FEWEST_SAMPLES * frequencyOf(job) > 1 &&
      `There are fewer than ${FEWEST_SAMPLES} times to a period of the signal. The values are right, but the curves between them and their envelopes are not.`,
  ].filter((text) => text !== false);
}

export function doubtsAbout(job: Json, catalogue: readonly Material[]): string[] {
  const slips = [mixedUnits(job, catalogue), oddSize(job, catalogue)];
  return [...slips.filter((text) => text !== false), ...samplingDoubts(job, catalogue)];
}
