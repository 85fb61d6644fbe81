// What the viewer and its views know of each other.
import type { Arrays } from "../api/npz";
import type { Material } from "../api/types";
import type { Json } from "../job/json";
import type { Units } from "../job/physics";
import type { Settings } from "../settings";
import type { Child } from "../ui/dom";
import type { Supply } from "./choice";
import type { Result } from "./result";

/** One wave of one result. */
export interface Scene {
  /** For a sweep, the member on show, unless the view is of the whole sweep. */
  job: Json;
  arrays: Arrays;
  waveIndex: number;
  wave: Json | undefined;
  units: Units;
  /** Tells these values from those of any other result or member. */
  source: string;
  /** A run of the values of an array that is too large to fetch whole. */
  values: (
    array: string,
    first: number,
    count: number,
    signal: AbortSignal,
  ) => Promise<Float64Array>;
  /** The same of the job that this one is compared with, and this less that. */
  comparison?: { other: Scene; difference: Scene };
}

export interface Host {
  readonly signal: AbortSignal;
  /** A view keeps nothing of the user's choices but these. */
  readonly settings: Settings;
  readonly result: Result;
  readonly catalogue: readonly Material[];
}

export interface View {
  readonly title: string;
  readonly element: HTMLElement;
  /** The arrays without which it cannot draw. */
  needs: () => string[];
  /** Arrays that it draws too, if the job has them. */
  readonly extras?: readonly string[];
  /** The output that, added to a job, gives what it needs. */
  readonly supply?: Supply;
  /** It is of a whole sweep, not of one member. */
  readonly isWhole?: boolean;
  /** It is of all the job's waves at once, so none is chosen or turned. */
  readonly hasEveryWave?: boolean;
  /** It shows the field at points, which may be total or scattered. */
  readonly hasField?: boolean;
  /** How it shows two jobs: as curves on the same axes, or as one picture at a time. */
  readonly compares?: "curves" | "pictures";
  /** Draws, and gives the controls that go with the drawing. */
  show: (scene: Scene) => Child | Promise<Child>;
  /** The angle that the user is asking for, ahead of its result. */
  aim?: (degrees: number) => void;
}
