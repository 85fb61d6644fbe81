// What a material is, however it is written.
import type { Material } from "../api/types";
import { nameAt, numberAt, type Json } from "./json";

export type State = "solid" | "fluid" | "void";

export interface Elastic {
  density: number;
  c_p: number;
  c_s: number;
}

export function stateOf(material: Json | undefined): State {
  const name = nameAt(material, "");
  if (name === "void") return "void";
  const shear = numberAt(material, "/c_s") ?? numberAt(material, "/mu");
  return name === "water" || name === "air" || shear === 0 ? "fluid" : "solid";
}

export function builtIn(name: string, catalogue: readonly Material[]): Material | undefined {
  const spelled = name.toLowerCase().replace("aluminum", "aluminium").replace("pmma", "acrylic");
  return catalogue.find((material) => material.name === spelled.replace(" ", "_"));
}

/** Density and speeds. NaN for what cannot be told. */
export function elasticOf(material: Json | undefined, catalogue: readonly Material[]): Elastic {
  const named = typeof material === "string" && builtIn(material, catalogue);
  if (named) return { density: named.density, c_p: named.c_p, c_s: named.c_s };
  const get = (key: string): number | undefined => numberAt(material, `/${key}`);
  const [density, young, nu] = [get("density") ?? NaN, get("young") ?? NaN, get("poisson") ?? NaN];
  const mu = get("mu") ?? young / (2 + 2 * nu);
  const lambda = get("lambda") ?? (2 * mu * nu) / (1 - 2 * nu);
  return {
    density,
    c_p: get("c_p") ?? Math.sqrt((lambda + 2 * mu) / density),
    c_s: get("c_s") ?? Math.sqrt(mu / density),
  };
}
