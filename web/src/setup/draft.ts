// All that the set-up page knows: the job, the text that is not yet part of it, and its history.
// It survives a reload of the tab.
import type { Material, Problem } from "../api/types";
import { at, changed, isSame, parentOf, pretty, type Json } from "../job/json";
import { readJob } from "../job/text";
import { toast } from "../ui/notices";
import { recall, remember } from "../ui/storage";
import { withFollowers } from "./following";
import { without } from "./removal";

/** What made a change: another job, the JSON's editor, a field of the form, or anything else. */
export type Origin = "load" | "json" | "field" | "other";

export type Changes = Record<string, Json | undefined>;

interface State {
  job: Json;
  /** The editor's text, while that is not JSON. The job is then the last that was. */
  brokenText?: string;
}

/** A field's text that is not in the job: it is being typed, or it was refused with this error. */
export interface Typed {
  text: string;
  error?: string;
}

interface Saved {
  state: State;
  past: State[];
  refused: [string, Typed][];
}

const LONGEST_HISTORY = 100;
const HISTORY_SAVED = 10;
const SAVE_MS = 300;

function restored(): Saved | undefined {
  return JSON.parse(recall("tab", "setup") ?? "null") as Saved | undefined;
}

class Draft {
  private readonly saved = restored();
  private state = this.saved?.state;
  private readonly past = this.saved?.past ?? [];
  private future: State[] = [];
  private selection: string | undefined = "/model/bodies/0";
  private gesture: unknown;
  private saving: number | undefined;
  private readonly listeners = new Set<(origin: Origin) => void>();
  /** By the pointer of its field. */
  readonly typed = new Map(this.saved?.refused);
  /** Values that a switch of the form has put aside, to come back when it is switched again. */
  readonly shelf = new Map<string, Json | undefined>();
  /** The daemon's built-in materials. */
  catalogue: readonly Material[] = [];

  constructor() {
    window.addEventListener("pagehide", () => this.save());
  }

  get job(): Json {
    return this.state?.job ?? {};
  }

  get brokenText(): string | undefined {
    return this.state?.brokenText;
  }

  get isBlank(): boolean {
    return this.state === undefined;
  }

  /** The pointer of the body, crack or transducer being worked on. */
  get selected(): string | undefined {
    return this.selection && at(this.job, this.selection) !== undefined
      ? this.selection
      : undefined;
  }

  get canUndo(): boolean {
    return this.past.length > 0;
  }

  get canRedo(): boolean {
    return this.future.length > 0;
  }

  /** Why the job is not what the screen says, if it is not. */
  get unreadable(): Problem | undefined {
    const reading = this.brokenText === undefined ? undefined : readJob(this.brokenText);
    if (reading && "fault" in reading) return reading.fault;
    for (const [pointer, { error }] of this.typed) if (error) return { detail: error, pointer };
    return undefined;
  }

  listen(signal: AbortSignal, listener: (origin: Origin) => void): void {
    if (signal.aborted) return;
    this.listeners.add(listener);
    signal.addEventListener("abort", () => this.listeners.delete(listener));
  }

  select(pointer: string | undefined): void {
    if (pointer === this.selection) return;
    this.selection = pointer;
    this.tell("other");
  }

  load(job: Json): void {
    this.typed.clear();
    this.shelf.clear();
    this.selection = "/model/bodies/0";
    this.advance({ job }, "load");
  }

  /** Takes the editor's text. Each run of good or of broken text is one step of the history. */
  write(text: string, origin: Origin = "json"): void {
    const reading = readJob(text);
    if ("fault" in reading)
      this.advance({ job: this.job, brokenText: text }, origin, "broken text");
    else this.advance({ job: reading.job }, origin, "good text");
  }

  get text(): string {
    return this.brokenText ?? pretty(this.job);
  }

  /** Successive changes with the same `gesture`, such as one drag, are undone as one. */
  edit(changes: Changes, gesture?: unknown, origin: Origin = "other"): void {
    this.replace(
      withFollowers(this.job, changed(this.job, changes), this.catalogue),
      gesture,
      origin,
    );
  }

  /** Removes an entry of a list, and renumbers what refers to those after it. */
  remove(pointer: string): void {
    this.selection = undefined;
    this.replace(without(this.job, pointer));
  }

  replace(job: Json, gesture?: unknown, origin: Origin = "other"): void {
    if (this.brokenText !== undefined) toast("Mend the JSON first, or press Undo.", "error");
    else if (!isSame(job, this.job)) this.advance({ job }, origin, gesture);
    else this.tell(origin);
  }

  refuse(pointer: string, text: string, error: string): void {
    this.typed.set(pointer, { text, error });
    this.tell("field");
  }

  undo(): void {
    this.travel(this.past, this.future);
  }

  redo(): void {
    this.travel(this.future, this.past);
  }

  private advance(state: State, origin: Origin, gesture?: unknown): void {
    if (this.state && (gesture === undefined || gesture !== this.gesture))
      this.past.push(this.state);
    if (this.past.length > LONGEST_HISTORY) this.past.shift();
    this.future = [];
    this.set(state, origin, gesture);
  }

  private travel(from: State[], to: State[]): void {
    const state = from.pop();
    if (!state || !this.state) return;
    to.push(this.state);
    this.set(state, "other");
  }

  private set(state: State, origin: Origin, gesture?: unknown): void {
    const isGone = (pointer: string): boolean =>
      at(state.job, pointer) === undefined && at(this.job, pointer) !== undefined;
    for (const pointer of this.typed.keys())
      if (isGone(parentOf(pointer)) || !isSame(at(this.job, pointer), at(state.job, pointer)))
        this.typed.delete(pointer);
    this.state = state;
    this.gesture = gesture;
    this.tell(origin);
  }

  private tell(origin: Origin): void {
    clearTimeout(this.saving);
    this.saving = window.setTimeout(() => this.save(), SAVE_MS);
    for (const listener of this.listeners) listener(origin);
  }

  /** A large job has no room for its history in the browser's store. */
  private save(): void {
    if (!this.state) return;
    const refused = [...this.typed].filter(([, { error }]) => error);
    for (const past of [this.past.slice(-HISTORY_SAVED), []]) {
      remember("tab", "setup", JSON.stringify({ state: this.state, past, refused }));
      if (recall("tab", "setup") !== undefined) return;
    }
  }
}

export const draft = new Draft();
