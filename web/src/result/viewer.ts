// A result on show: its views in the middle, the choices to the left and the facts to the right.
import { titleOf, type JobRecord, type Material } from "../api/types";
import { changed, type Json } from "../job/json";
import { unitsOf } from "../job/physics";
import { wavesOf } from "../job/waves";
import { CHART_KEYS } from "../plot/lines";
import { go, jobLink } from "../router";
import type { Settings } from "../settings";
import { button, hint, section, segmented } from "../ui/controls";
import { fill, h, type Child } from "../ui/dom";
import { bytes, duration } from "../ui/format";
import { successive } from "../ui/lifetime";
import { attempt, errorNote, messageOf } from "../ui/notices";
import { patch } from "../ui/patch";
import { asRecorded } from "./actions";
import { addSupply, Choice, CHOICE_KEYS } from "./choice";
import { compared } from "./compare";
import { downloads, type Exhibit } from "./downloads";
import { Follower, type Wish } from "./follower";
import type { Part, Result } from "./result";
import { summary, SUMMARY_ARRAYS } from "./summary";
import type { Scene, View } from "./view";
import { viewsOf } from "./views/all";

/** More than this is fetched only when the user says so. */
const LARGE_BYTES = 128 * 2 ** 20;
const FIELD_KINDS = [
  ["total", "Total"],
  ["scattered", "Scattered"],
] as const;
const SIDES = [
  ["difference", "Difference"],
  ["this", "This"],
  ["other", "Other"],
] as const;

const isStress = (arrayName: string): boolean => /stress|hoop/.test(arrayName);

async function sceneOf(
  part: Part,
  names: readonly string[],
  waveIndex: number,
  signal: AbortSignal,
): Promise<Scene> {
  const { job, record, member } = part;
  const arrays = await part.arrays(names, signal);
  const source = `${record.id} ${member ?? ""}`;
  return {
    job,
    arrays,
    waveIndex,
    wave: wavesOf(job)[waveIndex],
    units: unitsOf(job),
    source,
    values: part.values.bind(part),
  };
}

export class Viewer {
  readonly element: HTMLElement;
  private readonly tabs = h("div", { class: "tabs" });
  private readonly picture = h("div", { class: "picture" });
  private readonly choices = h("div");
  private readonly viewControls = h("div", { class: "view-controls" });
  private readonly status = h("div", { class: "solve-status", role: "status" });
  private readonly facts = h("aside", {
    class: "panel summary",
    "aria-label": "Accuracy, run and downloads",
  });
  private readonly views: [View, ...View[]];
  /** The view that the address does not have to name. */
  private readonly first: View;
  private readonly follower: Follower;
  private readonly nextSummary: () => AbortSignal;
  /** The job of the member that was last looked at. */
  private memberJob: Json;
  private exhibit: Exhibit | undefined;
  private allowsLarge = false;

  constructor(
    private readonly original: Result,
    private readonly other: Result | undefined,
    private readonly settings: Settings,
    private readonly catalogue: readonly Material[],
    private readonly signal: AbortSignal,
  ) {
    this.nextSummary = successive(signal);
    this.memberJob = original.job;
    this.views = viewsOf({ signal, settings, result: original, catalogue });
    const isHeld = (name: string): boolean => original.whole.holds(name) || original.holds(name);
    this.first = this.views.find((view) => view.needs().every(isHeld)) ?? this.views[0];
    const audience = {
      wish: () => this.wish(),
      progress: (record: JobRecord, isRefinement: boolean) =>
        this.showProgress(record, isRefinement),
      fail: (error: unknown) => this.showFailure(messageOf(error)),
    };
    this.follower = new Follower(audience, signal);
    this.element = h(
      "div",
      { class: "viewer" },
      h("div", { class: "stage" }, this.tabs, this.picture),
      h(
        "aside",
        { class: "panel controls", "aria-label": "What to show" },
        this.choices,
        this.viewControls,
        this.status,
      ),
      this.facts,
    );
    this.refresh();
  }

  refresh(): void {
    const { view } = this;
    const fresh = Object.fromEntries(CHART_KEYS.map((key) => [key, undefined]));
    const titles = this.views.map(({ title }) => [title, title] as const);
    patch(
      this.tabs,
      segmented("View", titles, view.title, (title) =>
        this.settings.set({ ...fresh, view: title }),
      ),
    );
    this.picture.setAttribute("aria-busy", "true");
    this.drawChoices();
    this.follower.refresh();
  }

  /** What is on show, once it has caught up with the controls. */
  async settled(): Promise<Exhibit> {
    await this.follower.settle();
    if (!this.exhibit) throw new Error("Nothing is on show.");
    return this.exhibit;
  }

  private get view(): View {
    return this.views.find(({ title }) => title === this.settings.text("view")) ?? this.first;
  }

  private drawChoices(): void {
    const [{ view, settings, other }, choice] = [
      this,
      new Choice(this.settings, this.original.job),
    ];
    const aim = choice.aim(this.memberJob);
    if (aim !== undefined) view.aim?.(aim);
    patch(
      this.choices,
      other &&
        section(
          "Compared with",
          h("a", { href: jobLink(other.whole.record.id) }, titleOf(other.whole.record)),
          view.compares === "pictures" &&
            segmented("Side", SIDES, settings.option("side", SIDES), (side) =>
              settings.set({ side }),
            ),
          !view.compares && hint("This view shows this job alone."),
        ),
      choice.memberControls(),
      !view.hasEveryWave && choice.waveControls(this.memberJob),
      view.hasField &&
        choice.canVary &&
        section(
          "Field",
          segmented("Field", FIELD_KINDS, choice.field, (field) => settings.set({ field })),
        ),
    );
  }

  private async wish(): Promise<Wish> {
    const [{ view }, choice] = [this, new Choice(this.settings, this.original.job)];
    const base = await this.original.part(view.isWhole ? undefined : choice.member, this.signal);
    if (!view.isWhole) this.memberJob = base.job;
    this.drawChoices();
    const job =
      view.hasEveryWave || view.isWhole
        ? undefined
        : choice.variation(base.job, view.needs().some(isStress));
    const usesStress = [...view.needs(), ...(view.extras ?? [])].some(isStress);
    const slow = {
      "/outputs/error_estimate": undefined,
      ...(!usesStress && { "/outputs/stress": undefined }),
    };
    const present = (part: Part, isFinal: boolean): Promise<void> =>
      this.present(view, choice, part, part !== base, isFinal);
    return { base, job, quick: job && changed(job, slow), present };
  }

  private async present(
    view: View,
    choice: Choice,
    part: Part,
    isVaried: boolean,
    isFinal: boolean,
  ): Promise<void> {
    const needs = view.needs();
    const wanted = [...needs, ...(view.extras ?? [])];
    const isHeld = needs.every((name) => part.holds(name));
    const isTooLarge = part.bytesOf(wanted) > LARGE_BYTES && !this.allowsLarge;
    const small = SUMMARY_ARRAYS.filter((name) => part.bytesOf([name]) < LARGE_BYTES / 16);
    const wave = isVaried ? 0 : choice.wave;
    const scene = await sceneOf(
      part,
      isHeld && !isTooLarge ? [...wanted, ...small] : small,
      wave,
      this.signal,
    );
    const shown = isHeld && !isTooLarge && (await this.withOther(view, scene, part.member, wanted));
    // The user may have moved on meanwhile, and another result will then follow this one.
    if (view !== this.view || view.needs().join() !== needs.join()) return;

    if (shown) await this.showView(view, shown);
    else if (isHeld)
      this.offer(`This view has ${bytes(part.bytesOf(wanted))} to fetch.`, "Fetch it", () =>
        this.allowLarge(),
      );
    else if (!this.follower.isBehind) this.offerToCompute(view, choice);
    const { record } = this.original.whole;
    const name = view.isWhole ? titleOf(record) : choice.nameFor(record, part.job, isVaried);
    const job = changed(
      asRecorded(part.job, record),
      name === titleOf(record) ? {} : { "/name": name },
    );
    this.exhibit = { part, job, name, wave, picture: this.picture };
    patch(
      this.facts,
      summary({ part, scene, view, isFinal, catalogue: this.catalogue }, this.nextSummary()),
      section(
        "Download",
        downloads(this.exhibit, () => this.settled()),
      ),
    );
    this.drawStatus(isVaried ? part.record : undefined, choice.canVary);
    this.picture.setAttribute("aria-busy", String(!isFinal || this.follower.isBehind));
    this.picture.classList.remove("stale");
  }

  private async withOther(
    view: View,
    scene: Scene,
    member: number | undefined,
    names: string[],
  ): Promise<Scene> {
    if (!this.other || !view.compares) return scene;
    const part = await this.other.part(view.isWhole ? undefined : (member ?? 0), this.signal);
    const both = compared(scene, await sceneOf(part, names, scene.waveIndex, this.signal), names);
    const side = this.settings.option("side", SIDES);
    return view.compares === "curves"
      ? both
      : side === "this"
        ? scene
        : (both.comparison?.[side] ?? scene);
  }

  private async showView(view: View, scene: Scene): Promise<void> {
    if (this.picture.firstChild !== view.element) fill(this.picture, view.element);
    patch(this.viewControls, await view.show(scene));
  }

  private allowLarge(): void {
    this.allowsLarge = true;
    this.refresh();
  }

  private offerToCompute({ title, supply }: View, choice: Choice): void {
    const text = `This job did not ask for the values of the ${title} view.`;
    if (supply && choice.canVary)
      this.offer(text, "Compute them", () => addSupply(this.settings, supply));
    else this.offer(`${text} “Edit as new” can add them.`);
  }

  private offer(text: string, label?: string, accept?: () => void): void {
    fill(
      this.picture,
      h(
        "div",
        { class: "offer" },
        hint(text),
        label && accept && button(label, accept, { class: "primary" }),
      ),
    );
    fill(this.viewControls);
  }

  private async keep(): Promise<void> {
    const { part, name } = await this.settled();
    if (part.record.id === this.original.whole.record.id)
      throw new Error("What is on show is part of this job already.");
    await this.follower.keep(part, name);
    go(jobLink(part.record.id, this.settings.without(...CHOICE_KEYS)));
  }

  /** Keep is there before any variation is, so that it can be pressed straight after typing an angle. */
  private drawStatus(variation: JobRecord | undefined, canVary: boolean, progress?: string): void {
    const seconds =
      (Date.parse(variation?.finished ?? "") - Date.parse(variation?.started ?? "")) / 1000;
    const origin =
      variation &&
      `${variation.cache === "hit" ? "From the cached solver" : "Factored anew"} in ${duration(seconds, 2)}`;
    const keep: Child =
      canVary &&
      !this.view.hasEveryWave &&
      button("Keep as a job", () => attempt(this.keep()), {
        title: "Keeps another angle or output as a job of its own",
      });
    patch(this.status, keep, h("span", {}, progress ?? origin));
  }

  /** Only a slow variation reports progress. The old picture fades, so as not to pass for the new. */
  private showProgress({ progress }: JobRecord, isRefinement: boolean): void {
    this.picture.classList.toggle("stale", !isRefinement);
    this.drawStatus(
      undefined,
      true,
      `Solving: ${progress ? `${progress.phase} ${Math.floor(100 * progress.fraction)}%` : "queued"}`,
    );
  }

  /** The old picture goes, since it is no longer of what the controls say. */
  private showFailure(message: string): void {
    fill(
      this.picture,
      h(
        "div",
        { class: "offer" },
        errorNote(message),
        button("Try again", () => this.refresh()),
      ),
    );
    fill(this.status);
    fill(this.facts);
    this.exhibit = undefined;
    this.picture.classList.remove("stale");
    this.picture.setAttribute("aria-busy", String(this.follower.isBehind));
  }
}
