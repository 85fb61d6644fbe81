// The sweeps of a job. Its members are all their combinations, the last sweep varying fastest.
import { measure } from "../ui/format";
import { at, textAt, type Json } from "./json";
import { unitAt, unitsOf } from "./physics";
import { seriesLength, seriesValue } from "./series";

export interface Sweep {
  /** Where the sweep itself stands in the job. */
  pointer: string;
  path: string;
  values: Json | undefined;
  count: number;
}

export function sweepsOf(job: Json): Sweep[] {
  const sweep = at(job, "/sweep");
  const pointers = Array.isArray(sweep) ? sweep.map((_, k) => `/sweep/${k}`) : ["/sweep"];
  return (sweep === undefined ? [] : pointers).map((pointer) => {
    const values = at(job, `${pointer}/values`);
    return {
      pointer,
      path: textAt(job, `${pointer}/path`) ?? "",
      values,
      count: seriesLength(values),
    };
  });
}

export function isSweep(job: Json): boolean {
  return sweepsOf(job).length > 0;
}

export function isFrequencySwept(job: Json): boolean {
  return sweepsOf(job).some(({ path }) => /^\/model\/(omega|frequency)$/.test(path));
}

export function memberCount(sweeps: readonly Sweep[]): number {
  return sweeps.reduce((product, { count }) => product * count, 1);
}

/** A member's index along each sweep. */
export function stepsOf(sweeps: readonly Sweep[], member: number): number[] {
  return sweeps.map(
    ({ count }, k) => Math.floor(member / memberCount(sweeps.slice(k + 1))) % count,
  );
}

/** The member that differs from `member` along sweep `axis` alone, where it is at `step`. */
export function memberAlong(
  sweeps: readonly Sweep[],
  member: number,
  axis: number,
  step: number,
): number {
  return (
    member + (step - (stepsOf(sweeps, member)[axis] ?? 0)) * memberCount(sweeps.slice(axis + 1))
  );
}

const WORDS: [RegExp, string][] = [
  [/^\/model\/(background\/(?=layers))?|^\/(?=incident)|(shape|material|path)\//g, ""],
  [/(center|position|force|(?:vertices|points)\/\d+)\/0$/, "$1 x"],
  [/(center|position|force|(?:vertices|points)\/\d+)\/1$/, "$1 y"],
  [/size\/0/, "width"],
  [/size\/1/, "height"],
  [/bodies/, "body"],
  [/vertices/, "vertex"],
  [/center/, "centre"],
  [/incident/, "wave"],
  [/(crack|layer|transducer|point)s/g, "$1"],
  [/_deg/, ""],
  [/\//g, " "],
];

/** "/model/bodies/0/shape/center/1" is "body 0 centre y". */
export function nameOfPath(path: string): string {
  return WORDS.reduce((name, [pattern, word]) => name.replace(pattern, word), path);
}

export function describeMember(job: Json, member: number): string {
  const sweeps = sweepsOf(job);
  const steps = stepsOf(sweeps, member);
  const value = ({ path, values }: Sweep, k: number): string =>
    `${nameOfPath(path)} ${measure(seriesValue(values, steps[k] ?? 0), unitAt(path, unitsOf(job)))}`;
  return sweeps.map(value).join(", ");
}
