// Where on the canvas a refusal belongs.
import type { Problem } from "../api/types";
import { BODIES } from "../job/bodies";
import { CRACKS } from "../job/cracks";
import { isWithin, type Point } from "../job/json";
import { LAYERS } from "../job/layers";
import { TRANSDUCERS } from "../job/transducers";

const NAMES: [RegExp, string][] = [
  [/\bbod(?:y|ies) (\d+)(?: and (\d+))?/gi, BODIES],
  [/\bcracks? (\d+)(?: and (\d+))?/gi, CRACKS],
  [/\btransducers? (\d+)(?: and (\d+))?/gi, TRANSDUCERS],
  [/\blayers? (\d+)(?: and (\d+))?/gi, LAYERS],
];
const PLACE = /\((-?[\d.]+(?:e[-+]?\d+)?), (-?[\d.]+(?:e[-+]?\d+)?)\)/;

/** Whether the problem points at the part with this pointer, or names it. */
export function isCulprit(problem: Problem | undefined, pointer: string): boolean {
  if (!problem) return false;
  const isNamed = ([pattern, list]: [RegExp, string]): boolean =>
    [...problem.detail.matchAll(pattern)].some((match) =>
      match.slice(1).some((index) => `${list}/${index}` === pointer),
    );
  return isWithin(problem.pointer ?? "", pointer) || NAMES.some(isNamed);
}

/** The point that the problem's text gives, if it gives one. */
export function placeOfProblem(problem: Problem | undefined): Point | undefined {
  const [, x, y] = PLACE.exec(problem?.detail ?? "") ?? [];
  return x === undefined ? undefined : [Number(x), Number(y)];
}
