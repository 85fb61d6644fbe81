// The numbers that can be drawn against a sweep.
import { max, range } from "d3-array";
import { arrayNamed } from "../../api/npz";
import { partCorners, probesOf } from "../../job/grid";
import { at } from "../../job/json";
import { layersOf } from "../../job/layers";
import { shownPhaseSpeed, unitsOf } from "../../job/physics";
import { seriesValues } from "../../job/series";
import { describePoint } from "../../job/waves";
import type { Axis } from "../../plot/axes";
import { number } from "../../ui/format";
import { fieldKindOf } from "../choice";
import type { Result } from "../result";
import type { Scene } from "../view";
import { componentNames } from "./components";
import { intensityNames } from "./cracks";
import { elementsOf } from "./gathers";
import { partAt, type Part } from "./parts";

/** One component of an array whose axes are the member, the wave, the place and the component, or some of them. */
export interface Series {
  name: string;
  array: string;
  component: number;
  isDashed?: boolean;
  colour?: number;
}

export interface Quantity extends Axis {
  series: Series[];
  /** A quantity with places is complex, and is drawn at one of them. */
  places?: { label: string; names: string[] };
  /** It is the same for every wave, and has no axis for them. */
  isOfModel?: boolean;
  /** Its arrays are wavenumbers, and it is ω over their size. */
  isPhaseSpeed?: boolean;
}

export function quantitiesOf(result: Result): Quantity[] {
  const { job, whole } = result;
  const units = unitsOf(job);
  const components = (array: string, names: string[]): Series[] =>
    names.map((name, component) => ({ name, array, component }));
  const modes = range(whole.info("mode_wavenumber")?.shape[1] ?? 0);
  const ofModes = (array: string, word: string, isDashed = false): Series[] =>
    modes.map((m) => ({ name: `mode ${m}${word}`, array, component: m, isDashed, colour: m }));
  const points = {
    label: "Point",
    names: probesOf(job).map((point, i) => `${i}: ${describePoint(point, units.length)}`),
  };
  const directions = {
    label: "Direction",
    names: seriesValues(at(job, "/outputs/far_field/angles_deg")).map((a) => `${number(a)}°`),
  };
  const [, , tips = 0, factors = 2] = whole.info("crack_intensity")?.shape ?? [];
  const ends = [layersOf(job)[0], layersOf(job).at(-1)];
  const hasShares = partCorners(job).length > 0 && ends.every((layer) => layer?.state === "void");
  const all: Quantity[] = [
    {
      name: "share of the power",
      unit: "",
      series: hasShares
        ? [
            ...ofModes("mode_reflection", " reflected"),
            ...ofModes("mode_transmission", " transmitted", true),
          ]
        : [],
    },
    {
      name: "cross-section",
      unit: units.length,
      series: [
        { name: "scattering", array: "scattering_cross_section", component: 0 },
        { name: "extinction", array: "extinction_cross_section", component: 0, isDashed: true },
      ],
    },
    {
      name: "far field",
      unit: units.farField,
      places: directions,
      series: [...components("far_p", ["P"]), ...components("far_s", ["S"])],
    },
    {
      ...elementsOf(job).quantity,
      places: { label: "Element", names: elementsOf(job).receivers },
      series: components("transducer_signal", ["signal"]),
    },
    {
      name: "intensity factor",
      unit: units.intensity,
      places: { label: "Tip", names: range(tips).map((tip) => `Tip ${tip}`) },
      series: tips > 0 ? components("crack_intensity", intensityNames(factors)) : [],
    },
    {
      name: `${fieldKindOf(job)} displacement`,
      unit: units.length,
      places: points,
      series: components("points_u", componentNames("displacement", job)),
    },
    {
      name: `${fieldKindOf(job)} stress`,
      unit: units.stress,
      places: points,
      series: components("points_stress", componentNames("stress", job)),
    },
    {
      name: "phase speed",
      unit: units.speed,
      isOfModel: true,
      isPhaseSpeed: true,
      series: ofModes("mode_wavenumber", ""),
    },
    {
      name: "wavenumber",
      unit: units.wavenumber,
      isOfModel: true,
      series: ofModes("mode_wavenumber", ""),
    },
    {
      name: "group speed",
      unit: units.speed,
      isOfModel: true,
      series: ofModes("mode_group_speed", ""),
    },
    { name: "error estimate", unit: "", series: components("error_estimate", ["error estimate"]) },
  ];
  return all
    .map((quantity) => ({
      ...quantity,
      series: quantity.series.filter(({ array }) => whole.holds(array)),
    }))
    .filter(({ series }) => series.length > 0);
}

export interface Pick {
  wave: number;
  place: number;
  part: Part;
}

export function valueOfMember(
  scene: Scene,
  quantity: Quantity,
  series: Series,
  { wave, place, part }: Pick,
  member: number,
): number {
  const own = arrayNamed(scene.arrays, series.array).part(member);
  if (quantity.isPhaseSpeed) {
    const fastest = max(arrayNamed(scene.arrays, "mode_group_speed").reals()) ?? 0;
    return shownPhaseSpeed(
      arrayNamed(scene.arrays, "omega").re(member),
      own.re(series.component),
      fastest,
    );
  }
  if (quantity.isOfModel) return own.re(series.component);
  return quantity.places
    ? partAt(part, own.part(wave, place), series.component)
    : own.part(wave).re(series.component);
}
