// What the page's address chooses of a job, and the variation of the job that this takes.
import { range } from "d3-array";
import { titleOf, type JobRecord } from "../api/types";
import { padded, sizeOf } from "../job/box";
import { coreBox, fittedGrid } from "../job/grid";
import { at, changed, isSame, nameAt, type Json } from "../job/json";
import { isPulse, unitsOf } from "../job/physics";
import { groundLevel } from "../job/regions";
import {
  describeMember,
  isSweep,
  memberAlong,
  memberCount,
  nameOfPath,
  stepsOf,
  sweepsOf,
} from "../job/sweeps";
import { asSource, describeWave, wavesOf } from "../job/waves";
import type { Settings } from "../settings";
import { hint, indexSelect, labelled, quantityInput, section, slider } from "../ui/controls";
import { h, type Child } from "../ui/dom";
import { snap } from "../ui/format";

export type FieldKind = "total" | "scattered";

export function fieldKindOf(job: Json): FieldKind {
  return nameAt(job, "/outputs/field") === "scattered" ? "scattered" : "total";
}

const GROUND_POINTS = 161;
const LONGEST_NAME = 200;
const NAME_JOINT = " · ";

function groundRow(job: Json): Json {
  const core = coreBox(job);
  const { x0, x1 } = padded(core, sizeOf(core));
  return range(GROUND_POINTS).flatMap((i) => {
    const x = snap(x0 + ((x1 - x0) * i) / (GROUND_POINTS - 1), 1e-4 * (x1 - x0));
    const y = groundLevel(job, x, 1e-7 * (x1 - x0));
    return y === undefined ? [] : [[x, y]];
  });
}

/** Outputs that can be added to a job that did not ask for them. */
const SUPPLIES = {
  grid: (job: Json) => ({ "/outputs/grid": at(job, "/outputs/grid") ?? fittedGrid(job) }),
  far_field: () => ({ "/outputs/far_field": { angles_deg: { start: 0, stop: 359, count: 360 } } }),
  boundary: () => ({ "/outputs/boundary": true }),
  stress: () => ({ "/outputs/stress": true }),
  modes: () => ({ "/outputs/modes": true }),
  ground: (job: Json) => ({ "/outputs/points": groundRow(job) }),
} satisfies Record<string, (job: Json) => Record<string, Json>>;
export type Supply = keyof typeof SUPPLIES;

/** The settings that pick among a job's results, and mean nothing to a job that is kept from them. */
export const CHOICE_KEYS = ["member", "wave", "angle", "field", "with"];

export function chosenMember(settings: Settings, job: Json): number {
  return settings.index("member", memberCount(sweepsOf(job)));
}

export function addSupply(settings: Settings, supply: Supply): void {
  settings.set({
    with: [...new Set([...(settings.text("with")?.split(" ") ?? []), supply])].join(" "),
  });
}

/** The choice as the address has it at one moment. */
export class Choice {
  readonly member: number;
  readonly wave: number;
  readonly field: FieldKind;
  private readonly angle: number | undefined;
  private readonly supplies: Supply[];
  /** A pulse would take all its factorizations again, and two jobs are compared as they were run. */
  readonly canVary: boolean;

  constructor(
    private readonly settings: Settings,
    private readonly whole: Json,
  ) {
    const supplies = settings.text("with")?.split(" ") ?? [];
    this.canVary = !isPulse(whole) && !settings.flag("other");
    this.member = chosenMember(settings, whole);
    this.wave = settings.index("wave", wavesOf(whole).length);
    this.angle = this.canVary ? settings.number("angle") : undefined;
    this.field =
      (this.canVary &&
        (["total", "scattered"] as const).find((kind) => kind === settings.text("field"))) ||
      fieldKindOf(whole);
    this.supplies = (Object.keys(SUPPLIES) as Supply[]).filter(
      (key) => this.canVary && supplies.includes(key),
    );
  }

  /** The angle of the chosen wave of a member's job, if it is one that can be turned. */
  aim(job: Json): number | undefined {
    const plane = this.canVary ? asSource("plane", wavesOf(job)[this.wave]) : undefined;
    return plane && (this.angle ?? plane.angle);
  }

  /** A member's job with the chosen wave alone, as it is chosen. Undefined if the job holds all that. */
  variation(job: Json, needsStress: boolean): Json | undefined {
    const given = wavesOf(job)[this.wave] ?? null;
    const isTurned =
      this.aim(job) !== undefined && this.aim(job) !== asSource("plane", given)?.angle;
    const supplies = [
      ...this.supplies,
      ...(needsStress && this.canVary ? (["stress"] as const) : []),
    ];
    const supplied = supplies.reduce(
      (result, supply) => changed(result, SUPPLIES[supply](job)),
      job,
    );
    if (!isTurned && this.field === fieldKindOf(job) && isSame(supplied, job)) return undefined;
    return changed(supplied, {
      "/incident": [isTurned ? changed(given, { "/angle_deg": this.angle }) : given],
      "/outputs/field": this.field,
      "/placement": undefined,
    });
  }

  /** The job's name with the member and the wave. A wave that the name already ends in gives way. */
  nameFor(record: JobRecord, job: Json, isVaried: boolean): string {
    const describe = (of: Json): string =>
      NAME_JOINT + describeWave(wavesOf(of)[0], unitsOf(of).length);
    const title = titleOf(record);
    const stem =
      isVaried && title.endsWith(describe(this.whole))
        ? title.slice(0, -describe(this.whole).length)
        : title;
    const suffix =
      (isSweep(this.whole) ? NAME_JOINT + describeMember(this.whole, this.member) : "") +
      (isVaried ? describe(job) : "");
    return (
      Array.from(stem)
        .slice(0, Math.max(0, LONGEST_NAME - suffix.length))
        .join("") + suffix.slice(0, LONGEST_NAME)
    );
  }

  waveControls(job: Json): HTMLElement {
    const { settings } = this;
    const names = wavesOf(job).map((wave) => describeWave(wave, unitsOf(job).length));
    const [aim, plane] = [this.aim(job), asSource("plane", wavesOf(job)[0])];
    const turn = (angle: number | undefined): void => settings.set({ angle });
    const degrees = aim !== undefined && quantityInput("Incident angle in degrees", "°", aim, turn);
    if (degrees) degrees.classList.add("short");
    return section(
      names.length === 1 && plane ? `Incident ${plane.wave} wave` : "Wave sent",
      names.length > 1 &&
        indexSelect("Wave", names, this.wave, (wave) =>
          settings.set({ wave, angle: undefined, receiver: undefined }),
        ),
      names.length === 1 && aim === undefined && h("p", {}, names),
      aim !== undefined && [
        h(
          "div",
          { class: "row tight" },
          slider("Incident angle", 360, aim === 360 ? aim : ((aim % 360) + 360) % 360, turn),
          degrees,
          "°",
        ),
        hint("Drag this, or the arrow on the field."),
      ],
    );
  }

  memberControls(): Child {
    const sweeps = sweepsOf(this.whole);
    const steps = stepsOf(sweeps, this.member);
    const sliders = sweeps.map(({ path, count }, k) =>
      labelled(
        nameOfPath(path),
        slider(sweeps.length > 1 ? nameOfPath(path) : "Member", count - 1, steps[k] ?? 0, (step) =>
          this.settings.set({
            member: memberAlong(sweeps, this.member, k, step),
            angle: undefined,
          }),
        ),
      ),
    );
    const output = h(
      "output",
      {},
      `Member ${this.member}: ${describeMember(this.whole, this.member)}`,
    );
    return sweeps.length > 0 && section("Sweep", sliders, output);
  }
}
