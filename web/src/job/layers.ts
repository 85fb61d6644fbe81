// What surrounds the bodies.
import { at, listAt, numberAt, type Json } from "./json";
import { stateOf, type State } from "./materials";

export const BACKGROUND = "/model/background";
export const LAYERS = `${BACKGROUND}/layers`;

export type Surroundings = "unbounded" | "specimen" | "ground" | "plate";

export interface Layer {
  /** Layer j is region -j. */
  index: number;
  top: number;
  bottom: number;
  material: Json | undefined;
  state: State;
}

export function isLayered(job: Json): boolean {
  return at(job, LAYERS) !== undefined;
}

/** From the top down. A uniform background is one layer. */
export function layersOf(job: Json): Layer[] {
  const list = isLayered(job) ? listAt(job, LAYERS) : [{ material: at(job, BACKGROUND) ?? null }];
  return list.map((layer, index) => ({
    index,
    top: numberAt(layer, "/top") ?? Infinity,
    bottom: numberAt(list[index + 1], "/top") ?? -Infinity,
    material: at(layer, "/material"),
    state: stateOf(at(layer, "/material")),
  }));
}

export function interfacesOf(job: Json): number[] {
  return layersOf(job)
    .map((layer) => layer.top)
    .filter(Number.isFinite);
}

/** Layers are ground if a solid reaches down for ever, and otherwise a plate. */
export function surroundingsOf(job: Json): Surroundings {
  const lowest = layersOf(job).at(-1)?.state;
  if (isLayered(job)) return lowest === "solid" ? "ground" : "plate";
  return lowest === "void" ? "specimen" : "unbounded";
}
