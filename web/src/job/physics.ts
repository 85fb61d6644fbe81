// Units, wave speeds and wavelengths: what can be said of a job without solving it.
import type { Material } from "../api/types";
import { BODIES, bodiesOf, bodyPointer } from "./bodies";
import { distance, placed } from "./box";
import { at, listAt, nameAt, numberAt, type Json } from "./json";
import { layersOf } from "./layers";
import { elasticOf, stateOf } from "./materials";
import { regionAt } from "./regions";
import { seriesExtent } from "./series";
import type { Transducer } from "./transducers";

const SI = {
  length: "m",
  time: "s",
  frequency: "Hz",
  omega: "rad/s",
  speed: "m/s",
  density: "kg/m³",
  stress: "Pa",
  stiffness: "Pa/m",
  intensity: "Pa√m",
  force: "N/m",
  moment: "N",
  wavenumber: "rad/m",
  farField: "m·√m",
};
export type Units = typeof SI;
const UNSTATED = Object.fromEntries(Object.keys(SI).map((key) => [key, ""])) as Units;

export function materialsOf(job: Json): (Json | undefined)[] {
  const bodies = listAt(job, BODIES).map((body) => at(body, "/material"));
  return [...layersOf(job).map((layer) => layer.material), ...bodies].filter(
    (m) => stateOf(m) !== "void",
  );
}

/** Built-in materials are in SI, and in no other usual system are densities and speeds both like these. */
function isInSi(material: Json | undefined): boolean {
  const { density, c_p } = elasticOf(material, []);
  return (
    typeof material === "string" || [density, c_p].every((value) => value >= 100 && value <= 25000)
  );
}

/** A job states no units, but its materials may show that it is in SI. */
export function unitsOf(job: Json): Units {
  return materialsOf(job).some(isInSi) ? SI : UNSTATED;
}

/** The unit of the number at a pointer into the job. A job of unstated units is taken for SI. */
export function unitAt(pointer: string, units: Units = SI): string {
  const rules: [RegExp, string][] = [
    [/angles?_deg/, "°"],
    [/\/(count|bulges)\b/, ""],
    [/\/omega$/, units.omega],
    [/\/frequency$/, units.frequency],
    [/\/density$/, units.density],
    [/\/c_[ps]$/, units.speed],
    [/\/(lambda|mu|young|strength)$/, units.stress],
    [/\/bond\//, units.stiffness],
    [/\/force\//, units.force],
    [/\/moment\//, units.moment],
    [/\/(delays?|dt|time)\b/, units.time],
    [/\/(shape|path|position|center|pitch|width|top|snap|grid|points)\b/, units.length],
  ];
  return rules.find(([pattern]) => pattern.test(pointer))?.[1] ?? "";
}

export function isAntiplane(job: Json): boolean {
  return nameAt(job, "/model/motion") === "antiplane";
}

/** The material in which the waves mostly travel: the background, its lowest solid layer, or the specimen. */
export function hostMaterial(job: Json): Json | undefined {
  const layers = layersOf(job).filter(({ state }) => state !== "void");
  const layer = layers.filter(({ state }) => state === "solid").at(-1) ?? layers[0];
  const body = bodiesOf(job).find(({ state }) => state !== "void");
  return layer ? layer.material : body && at(job, `${bodyPointer(body.index)}/material`);
}

/** The material into which a transducer sends. */
export function materialUnder(
  job: Json,
  { center, angle, elements }: Transducer,
): Json | undefined {
  const [start = center, , end = center] = elements[0] ?? [];
  const region = regionAt(job, placed(center, angle - 90, [distance(start, end) / 10, 0]));
  return region > 0
    ? at(job, `${bodyPointer(region - 1)}/material`)
    : layersOf(job)[0 - region]?.material;
}

/** Whether the host material has waves of this kind, "P" or "S". */
export function carries(job: Json, wave: string): boolean {
  return wave === "P" ? !isAntiplane(job) : stateOf(hostMaterial(job)) === "solid";
}

export function isPulse(job: Json): boolean {
  return at(job, "/pulse") !== undefined;
}

/** Cycles per unit time: the centre of the pulse, or else the model's, or the highest that is swept. */
export function frequencyOf(job: Json): number {
  const given = (path: string): number | undefined => {
    const sweep = [at(job, "/sweep")].flat().find((each) => at(each, "/path") === path);
    return numberAt(job, path) ?? (sweep ? seriesExtent(at(sweep, "/values"))[1] : undefined);
  };
  const cycles = numberAt(job, "/pulse/signal/frequency") ?? given("/model/frequency");
  return cycles ?? (given("/model/omega") ?? NaN) / (2 * Math.PI);
}

/** In the host material. A wave that it does not carry has NaN, and `shortest` is of those that it does. */
export function wavelengthsOf(
  job: Json,
  catalogue: readonly Material[],
): { p: number; s: number; shortest: number } {
  const { c_p, c_s } = elasticOf(hostMaterial(job), catalogue);
  const [p, s] = [isAntiplane(job) ? NaN : c_p / frequencyOf(job), (c_s || NaN) / frequencyOf(job)];
  return { p, s, shortest: s || p };
}

/** When the signal's envelope is at its highest. */
export function signalPeak(job: Json): number {
  const get = (key: string): number | undefined => numberAt(job, `/pulse/signal/${key}`);
  const [type, f] = [nameAt(job, "/pulse/signal/type"), get("frequency") ?? NaN];
  if (type === "tone_burst") return (get("delay") ?? 0) + (get("cycles") ?? 0) / (2 * f);
  if (type === "ricker") return get("delay") ?? 1.5 / f;
  if (type === "gaussian")
    return (
      get("delay") ?? (6.1 * Math.sqrt(0.6 * Math.LN10)) / (Math.PI * f * (get("bandwidth") ?? 0.6))
    );
  const energies = listAt(job, "/pulse/signal/values").map((value) => Number(value) ** 2);
  const total = energies.reduce((sum, energy) => sum + energy, 0);
  return ((get("dt") ?? NaN) * energies.reduce((sum, energy, i) => sum + i * energy, 0)) / total;
}

const FASTEST_SHOWN = 2.2;

/** Near its cut-off a mode's phase speed has no bound, so curves end well above the fastest group speed. */
export function shownPhaseSpeed(omega: number, wavenumber: number, fastestGroup: number): number {
  const speed = omega / Math.abs(wavenumber);
  return speed < FASTEST_SHOWN * fastestGroup ? speed : NaN;
}
