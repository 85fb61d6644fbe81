// Numbers as people read them.
// Not through d3-format, whose version 1.4.1 trims 2.927e-10 to "2.927e-1".

export const PREFIXES = ["f", "p", "n", "µ", "m", "", "k", "M", "G", "T"];
export const NO_PREFIX = PREFIXES.indexOf("");

export function withMinus(text: string): string {
  return text.replace(/-/g, "−");
}

/** At most `digits` significant digits; a dash for what is not a number. */
export function number(value: number, digits = 4): string {
  if (!Number.isFinite(value)) return "–";
  const rounded = tidy(value, digits);
  const size = Math.abs(rounded);
  const isExtreme = size > 0 && (size < 1e-3 || size >= 1e6);
  return withMinus(isExtreme ? rounded.toExponential().replace("e+", "e") : String(rounded));
}

export function count(value: number): string {
  return value.toLocaleString("en-US");
}

export function plural(value: number, one: string, many = `${one}s`): string {
  return `${count(value)} ${value === 1 ? one : many}`;
}

export function complex(re: number, im: number, digits = 4): string {
  if (Number.isNaN(re + im)) return "–";
  return `${number(re, digits)} ${im < 0 ? "−" : "+"} ${number(Math.abs(im), digits)}i`;
}

export function takesPrefix(unit: string): boolean {
  return /^(m|s|Hz|Pa|rad\/s|Pa\/m|Pa√m)$/.test(unit);
}

/** The power of 1000 that a prefix should stand for. Seismologists write 0.5 Hz, and mHz is too like MHz. */
export function prefixSteps(exponent: number, unit: string): number {
  return Math.max(
    Math.floor(exponent / 3 + 1e-9),
    unit === "Hz" || unit === "rad/s" ? 0 : -Infinity,
  );
}

/** A factor by which to divide values of about this size, and the unit that they are then in. */
export function scaledUnit(size: number, unit: string): { factor: number; unit: string } {
  const steps = size > 0 && Number.isFinite(size) ? prefixSteps(Math.log10(size), unit) : 0;
  const prefix = PREFIXES[NO_PREFIX + steps];
  if (takesPrefix(unit) && prefix !== undefined)
    return { factor: Number(`1e${3 * steps}`), unit: prefix + unit };
  if (size >= 1e-2 && size < 1e5) return { factor: 1, unit };
  if (steps === 0) return { factor: 1, unit };
  const power = String(3 * steps).replace(/./g, (c) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[Number(c)] ?? "⁻");
  return { factor: Number(`1e${3 * steps}`), unit: `×10${power} ${unit}`.trim() };
}

/** "1.18 mm"; with no unit, the bare number. */
export function measure(value: number, unit: string, digits = 4): string {
  const scaled = scaledUnit(Math.abs(value), unit);
  if (!Number.isFinite(value) || unit === "" || scaled.unit.startsWith("×"))
    return `${number(value, digits)} ${Number.isFinite(value) ? unit : ""}`.trim();
  return `${number(value / scaled.factor, digits)}${unit === "°" ? "" : " "}${scaled.unit}`;
}

export function titled(name: string, unit: string): string {
  return unit ? `${name} (${unit})` : name;
}

export function bytes(value: number): string {
  const step = Math.min(5, Math.max(0, Math.floor(Math.log2(value) / 10)));
  const unit = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"][step] ?? "B";
  return `${number(value / 1024 ** step, 3)} ${unit}`;
}

export function duration(seconds: number, digits = 3): string {
  if (seconds < 1e-3) return "< 1 ms";
  if (seconds < 1) return `${number(seconds * 1000, digits)} ms`;
  if (seconds < 120) return `${number(seconds, digits)} s`;
  return seconds < 7200 ? `${number(seconds / 60, 2)} min` : `${number(seconds / 3600, 2)} h`;
}

export function moment(time: string, style: "short" | "medium" = "medium"): string {
  return new Date(time).toLocaleString(undefined, { dateStyle: style, timeStyle: "medium" });
}

/** Drops the binary noise that arithmetic leaves, as in 0.30000000000000004. */
export function tidy(value: number, digits = 14): number {
  return Number(value.toPrecision(digits));
}

/** The nearest multiple of the largest power of ten that is no more than `resolution`. */
export function snap(value: number, resolution: number): number {
  const step = 10 ** Math.floor(Math.log10(resolution));
  return tidy(Math.round(value / step) * step);
}
