// The real number that a curve shows of a complex one.
import type { NdArray } from "../../api/npz";
import type { Settings } from "../../settings";
import { labelledSelect } from "../../ui/controls";

const PARTS = [
  ["amplitude", "amplitude"],
  ["real part", "real part"],
  ["imaginary part", "imaginary part"],
  ["phase", "phase"],
] as const;
export type Part = (typeof PARTS)[number][0];

export function partOf(part: Part, re: number, im: number): number {
  if (part === "phase") return (Math.atan2(im, re) * 180) / Math.PI;
  return part === "amplitude" ? Math.hypot(re, im) : part === "real part" ? re : im;
}

export function unitOfPart(part: Part, unit: string): string {
  return part === "phase" ? "°" : unit;
}

export function partAt(part: Part, array: NdArray, i: number): number {
  return partOf(part, array.re(i), array.im(i));
}

/** Of the vector whose two components start at entry i, along `direction`. */
export function partAlong(
  part: Part,
  array: NdArray,
  i: number,
  [a, b]: readonly [number, number],
): number {
  return partOf(part, a * array.re(i) + b * array.re(i + 1), a * array.im(i) + b * array.im(i + 1));
}

export function chosenPart(settings: Settings): Part {
  return settings.option("part", PARTS);
}

export function partSelect(settings: Settings): HTMLElement {
  return labelledSelect("Part", PARTS, chosenPart(settings), (part) => settings.set({ part }));
}
