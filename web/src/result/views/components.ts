// The quantities that a field picture can show, as combinations of a result's components.
import type { NdArray } from "../../api/npz";
import { radians } from "../../job/box";
import type { Json } from "../../job/json";
import { stateOf } from "../../job/materials";
import { isAntiplane, materialsOf } from "../../job/physics";
import { asSource, sourcesOf } from "../../job/waves";

export type Quantity = "displacement" | "stress";

export interface Component {
  key: string;
  label: string;
  symbol: string;
  /** One row of weights for a signed scalar; two for the length of a vector. */
  rows: number[][];
}

const STRESSES: Component[] = [
  { key: "sxx", label: "σxx", symbol: "σxx", rows: [[1, 0, 0]] },
  { key: "syy", label: "σyy", symbol: "σyy", rows: [[0, 1, 0]] },
  { key: "sxy", label: "σxy", symbol: "σxy", rows: [[0, 0, 1]] },
  {
    key: "mean",
    label: "mean, (σxx + σyy)/2: P waves only",
    symbol: "(σxx + σyy)/2",
    rows: [[0.5, 0.5, 0]],
  },
];

const PRESSURE = {
  key: "pressure",
  label: "pressure, −(σxx + σyy)/2",
  symbol: "pressure",
  rows: [[-0.5, -0.5, 0]],
};

/** The names along the last axis of a result's array. */
export function componentNames(quantity: Quantity, job: Json): string[] {
  if (quantity === "stress") return isAntiplane(job) ? ["σxz", "σyz"] : ["σxx", "σyy", "σxy"];
  return isAntiplane(job) ? ["uz"] : ["ux", "uy"];
}

/** The first is the one that shows the incident wave best. */
export function componentsOf(quantity: Quantity, job: Json, wave: Json | undefined): Component[] {
  if (isAntiplane(job))
    return componentNames(quantity, job).map((symbol, k, all) => ({
      key: symbol.replace("σ", "s"),
      label: symbol,
      symbol,
      rows: [all.map((_, i) => Number(i === k))],
    }));
  if (quantity === "stress")
    return materialsOf(job).map(stateOf).includes("fluid") ? [PRESSURE, ...STRESSES] : STRESSES;
  const x = { key: "ux", label: "along x", symbol: "ux", rows: [[1, 0]] };
  const y = { key: "uy", label: "along y", symbol: "uy", rows: [[0, 1]] };
  const length = {
    key: "magnitude",
    label: "length of the vector",
    symbol: "|u|",
    rows: [...x.rows, ...y.rows],
  };
  const [source] = sourcesOf(wave);
  const angle = radians((source && "angle" in source ? source.angle : undefined) ?? 90);
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const plane = asSource("plane", wave);
  if (!plane) return Math.abs(sin) > Math.abs(cos) ? [y, x, length] : [x, y, length];
  const along = {
    key: "along",
    label: "along the incident wave",
    symbol: "u along the wave",
    rows: [[cos, sin]],
  };
  const across = {
    key: "across",
    label: "across the incident wave",
    symbol: "u across the wave",
    rows: [[-sin, cos]],
  };
  return [...(plane.wave === "P" ? [along, across] : [across, along]), x, y, length];
}

/** For each row of weights, the real and then the imaginary part at every point of `field`. */
export function channelsOf(field: NdArray, { rows }: Component): Float64Array[] {
  const width = field.shape.at(-1) ?? 1;
  const points = field.shape.reduce((size, axis) => size * axis, 1) / width;
  return rows.flatMap((weights) => {
    const [re, im] = [new Float64Array(points), new Float64Array(points)];
    weights.forEach((weight, k) => {
      for (let i = 0; i < points; i++) {
        re[i] = (re[i] ?? 0) + weight * field.re(i * width + k);
        im[i] = (im[i] ?? 0) + weight * field.im(i * width + k);
      }
    });
    return [re, im];
  });
}
