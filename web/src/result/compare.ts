// Two jobs on the same axes, and their difference.
import type { Arrays } from "../api/npz";
import { listJobs } from "../api/routes";
import { titleOf, type JobRecord } from "../api/types";
import type { Curve } from "../plot/lines";
import { hint, labelled, valueOf } from "../ui/controls";
import { ask } from "../ui/dialog";
import { h } from "../ui/dom";
import { moment } from "../ui/format";
import { successive } from "../ui/lifetime";
import { attempt } from "../ui/notices";
import { patch } from "../ui/patch";
import { fieldKindOf } from "./choice";
import type { Scene } from "./view";

const COORDINATES: Partial<Record<string, string>> = {
  time: "times",
  points: "receivers",
  grid_x: "grids",
  grid_y: "grids",
  far_angles_deg: "far-field angles",
  sweep_values: "swept values",
  transducer_centers: "transducers",
  crack_tips: "crack tips",
};
const JOBS_OFFERED = 50;

function differenceOf(ours: Arrays, theirs: Arrays, names: readonly string[]): Arrays {
  const entries = names.flatMap((name) => {
    const [a, b, coordinate] = [ours.get(name), theirs.get(name), COORDINATES[name]];
    if (!a) return [];
    if (!b)
      throw new Error(`The other job has no ${name}, so the two cannot be compared in this view.`);
    if (coordinate !== undefined && !a.agrees(b))
      throw new Error(
        `The two jobs have different ${coordinate}, so they cannot be compared in this view.`,
      );
    if (a.shape.join() !== b.shape.join())
      throw new Error(
        `The two jobs' ${name} differ in size, as when they send different numbers of waves.`,
      );
    return [[name, coordinate !== undefined || name.endsWith("_region") ? a : a.minus(b)] as const];
  });
  return new Map(entries);
}

/** Throws, with the reason, unless both have the named arrays at the same places. */
export function compared(ours: Scene, other: Scene, names: readonly string[]): Scene {
  if (
    fieldKindOf(ours.job) !== fieldKindOf(other.job) &&
    names.some((name) => /^(points|grid)_/.test(name))
  )
    throw new Error(
      "One job has the total field and the other the scattered, so they cannot be compared in this view.",
    );
  const values: Scene["values"] = async (...run) => {
    const [a, b] = await Promise.all([ours.values(...run), other.values(...run)]);
    return a.map((value, i) => value - (b[i] ?? NaN));
  };
  const arrays = differenceOf(ours.arrays, other.arrays, names);
  return {
    ...ours,
    comparison: {
      other,
      difference: { ...ours, arrays, values, source: `${ours.source} less ${other.source}` },
    },
  };
}

/** A scene's curves and, in a comparison, those of the other job and of the difference. */
export function overlaid(scene: Scene, curvesOf: (scene: Scene) => Curve[]): Curve[] {
  const ours = curvesOf(scene);
  if (!scene.comparison) return ours;
  const colours = Math.max(...ours.map((curve, k) => curve.series ?? k)) + 1;
  const named = (curves: Curve[], prefix: string, shift: number): Curve[] =>
    curves.map((curve, k) => ({
      ...curve,
      name: `${prefix}: ${curve.name}`,
      series: (curve.series ?? k) + shift * colours,
    }));
  const { other, difference } = scene.comparison;
  return [
    ...named(ours, "this", 0),
    ...named(curvesOf(other), "other", 1),
    ...named(curvesOf(difference), "difference", 2),
  ];
}

/** Gives the id of the job that the user picks. */
export async function pickOther(own: JobRecord, signal: AbortSignal): Promise<string | undefined> {
  const list = h("select", { size: 8, required: true, "aria-label": "The other job" });
  const nextSearch = successive(signal);
  const search = async (q: string): Promise<void> => {
    const { jobs } = await listJobs(
      { q: q || undefined, status: "succeeded", limit: JOBS_OFFERED },
      nextSearch(),
    );
    const others = jobs.filter(({ id }) => id !== own.id);
    patch(
      list,
      others.map((job, i) =>
        h(
          "option",
          { value: job.id, selected: i === 0 },
          `${titleOf(job)} (${moment(job.created)})`,
        ),
      ),
    );
    list.selectedIndex = 0;
  };
  await search("");
  const input = h("input", { type: "search", oninput: (event) => attempt(search(valueOf(event))) });
  const body = [
    labelled("Search by name", input),
    list,
    hint("It must ask for the same times, receivers or grid as this one."),
  ];
  return (await ask("Compare with another job", body, ["Compare"])) && list.value;
}
