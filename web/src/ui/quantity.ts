// Numbers with units, as people type them.
import { NO_PREFIX, PREFIXES, prefixSteps, takesPrefix, tidy } from "./format";

/** A value is its digits times 10^power times `factor`; powers of ten are applied without rounding. */
type Size = readonly [power: number, factor?: number];

const INCH: Size = [-2, 2.54];
const OTHER_UNITS: Partial<Record<string, Record<string, Size>>> = {
  m: { cm: [-2], dm: [-1], in: INCH, inch: INCH, '"': INCH, mil: [-5, 2.54], ft: [-1, 3.048] },
  s: { sec: [0], min: [0, 60] },
  "°": { deg: [0], degree: [0], degrees: [0], rad: [0, 180 / Math.PI] },
  "m/s": { "km/s": [3], "mm/µs": [3], "cm/µs": [4], "in/µs": [4, 2.54], "ft/s": [-1, 3.048] },
  "kg/m³": { "kg/m3": [0], "kg/m^3": [0], "g/cm³": [3], "g/cm3": [3], "g/cc": [3], "t/m3": [3] },
  Pa: { bar: [5], psi: [0, 6894.757293168], ksi: [3, 6894.757293168] },
  "N/m": { "kN/m": [3], "N/mm": [3] },
};

function prefixed(unit: string, factor = 1): [string, Size][] {
  return PREFIXES.map((prefix, i) => [prefix + unit, [3 * (i - NO_PREFIX), factor]]);
}

function spellingsOf(unit: string): Map<string, Size> {
  return new Map<string, Size>([
    ["", [0]],
    [unit, [0]],
    ...(takesPrefix(unit) ? prefixed(unit) : []),
    ...(unit === "rad/s" ? prefixed("Hz", 2 * Math.PI) : []),
    ...Object.entries(OTHER_UNITS[unit] ?? {}),
  ]);
}

/** Letter case is forgiven, but for a leading m, which tells milli from mega. */
function sizeOf(suffix: string, unit: string): Size | Error {
  const known = spellingsOf(unit);
  const spelled = suffix.replace(/[uμ](?=s|m$|Pa|Hz)/, "µ");
  const exact = known.get(spelled);
  if (exact) return exact;
  const alike = [...known.keys()].filter((name) => name.toLowerCase() === spelled.toLowerCase());
  const isMega = spelled.startsWith("M") && unit !== "m" && unit !== "s";
  const [only, ...others] = alike.filter(
    (name) => !isMega || !/^m./.test(name) || alike.length < 2,
  );
  if (only !== undefined && others.length === 0) return known.get(only) ?? [0];
  if (only !== undefined)
    return new Error(`Write “${alike.join("” or “")}”: letter case tells them apart.`);
  if (unit === "") return new Error(`This is a plain number: leave out “${suffix}”.`);
  const usual = [...known.keys()].filter((name) => name && !/^[fpnGT].|\^/.test(name));
  return new Error(`“${suffix}” is not a unit for this. Use ${usual.slice(0, 9).join(", ")}.`);
}

function split(text: string): RegExpExecArray | null {
  return /^([-+]?(?:\d+\.?\d*|\.\d+))(?:e([-+]?\d+))?\s*(.*)$/i.exec(
    text.trim().replace(/−/g, "-"),
  );
}

/** Reads "0.002", "2e-3" and, where the unit is "m", "2 mm". The error says what to write instead. */
export function readQuantity(text: string, unit = ""): number | Error {
  if (!text.trim()) return new Error("A number is needed here.");
  const [, digits, exponent = "0", suffix = ""] = split(text) ?? [];
  if (/^,\d/.test(suffix))
    return new Error(
      `Write a decimal with a point, as in “${text.trim().replace(",", ".")}”, and thousands with no mark.`,
    );
  if (digits === undefined || /^[\d.,+-]/.test(suffix))
    return new Error(`“${text.trim()}” is not a number.`);
  const size = sizeOf(suffix, unit);
  if (size instanceof Error) return size;
  const [power, factor = 1] = size;
  const value = Number(`${digits}e${Number(exponent) + power}`);
  if (!Number.isFinite(value * factor)) return new Error(`“${text.trim()}” is too large.`);
  return factor === 1 ? value : tidy(value * factor, 15);
}

/** In "1, 2, 3 MHz" the unit at the end is that of all. Mixed with bare numbers, it could mean two things. */
export function readQuantities(cells: readonly string[], unit: string): number[] | Error {
  const suffixes = cells.map((cell) => split(cell)?.[3] ?? "");
  const isShared = suffixes.slice(0, -1).every((suffix) => suffix === "");
  const values = cells.map((cell, i) =>
    readQuantity(
      isShared && i < cells.length - 1 && split(cell) ? `${cell} ${suffixes.at(-1) ?? ""}` : cell,
      unit,
    ),
  );
  const fault = values.find((value) => value instanceof Error);
  if (fault) return fault;
  if (!isShared && values.some((value, i) => value !== 0 && suffixes[i] === ""))
    return new Error("Give every number its unit, or the last one alone.");
  return values as number[];
}

export function readList(text: string, unit: string): number[] | Error {
  const hasSpacedCommas = /,\s|;/.test(text);
  if (/\d,\d/.test(text) && (hasSpacedCommas || /^[^,.]*,[^,.]*$/.test(text)))
    return new Error("Write a decimal with a point, and put a space after each comma of a list.");
  return readQuantities(text.split(/[,;]/), unit);
}

/** Every digit of the value, in the shortest text that gives it back: "1.5 mm" where the unit is "m". */
export function editable(value: number, unit = ""): string {
  const [digits = "", exponent = ""] = value.toExponential().split("e");
  const steps = prefixSteps(Number(exponent), unit);
  const prefix = PREFIXES[NO_PREFIX + steps];
  if (takesPrefix(unit) && prefix !== undefined && value !== 0) {
    const text = `${Number(`${digits}e${Number(exponent) - 3 * steps}`)} ${prefix}${unit}`;
    if (readQuantity(text, unit) === value) return text;
  }
  const size = Math.abs(value);
  const isExtreme = size > 0 && (size < 1e-3 || size >= 1e5);
  return isExtreme ? value.toExponential().replace("e+", "e") : String(value);
}
