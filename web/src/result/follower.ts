// Solves variations of a job as the user asks for them, without flooding the daemon.
//
// At most one variation is in flight, and only the newest wish waits behind it. Variations are
// throwaway jobs: each is deleted when another is on show, and the daemon deletes any that are left.
import { changeJob } from "../api/routes";
import type { JobRecord } from "../api/types";
import { discard, solveThrowaway, THROWAWAY_SECONDS } from "../api/watch";
import { at, changed, isSame, type Json } from "../job/json";
import { childOf, isAbort, pause } from "../ui/lifetime";
import { Part } from "./result";

/** How long the user must rest before the outputs that were put off are computed. */
const REST_MS = 350;
/** A model of more text than this is named by its solver_id, and not sent with every angle. */
const LARGEST_MODEL_SENT = 1 << 18;

export interface Wish {
  /** The stored result, or the member of it, that the wish starts from. */
  base: Part;
  /** The variation wanted, or undefined for the base itself. */
  job: Json | undefined;
  /** The same without its slower outputs, to be shown first. */
  quick?: Json;
  /** `isFinal` is false for a quick result that a complete one will follow. */
  present: (part: Part, isFinal: boolean) => Promise<void>;
}

export interface Audience {
  /** What the user wants now. */
  wish: () => Promise<Wish>;
  /** A refinement adds outputs to the quick result that is on show. */
  progress: (record: JobRecord, isRefinement: boolean) => void;
  fail: (error: unknown) => void;
}

export class Follower {
  /** What is on show is not yet what the user asked for. */
  isBehind = false;
  private serving: Promise<void> | undefined;
  private failure: unknown;
  private shown: { part: Part; since: number } | undefined;
  /** Aborts work that a new wish makes pointless. A quick job runs on, so that the picture moves. */
  private optional: AbortController | undefined;

  constructor(
    private readonly audience: Audience,
    private readonly signal: AbortSignal,
  ) {
    const leave = (): void => void this.replace(undefined);
    signal.addEventListener("abort", leave);
    window.addEventListener("pagehide", leave, { signal });
  }

  refresh(): void {
    this.isBehind = true;
    this.optional?.abort();
    this.serving ??= this.serve().finally(() => (this.serving = undefined));
  }

  /** Waits until all that the user asked for is on show, and the daemon still has it. */
  async settle(): Promise<void> {
    if (!this.serving && this.shown && !this.isFresh) this.refresh();
    while (this.serving) await this.serving;
    this.signal.throwIfAborted();
    if (this.failure instanceof Error) throw this.failure;
  }

  /** Makes the variation on show a job like any other. */
  async keep(part: Part, name: string): Promise<void> {
    await changeJob(part.record.id, { expires: null, name });
    if (this.shown?.part === part) this.shown = undefined;
  }

  private get isFresh(): boolean {
    return Date.now() - (this.shown?.since ?? 0) < (1000 * THROWAWAY_SECONDS) / 2;
  }

  private async serve(): Promise<void> {
    while (this.isBehind && !this.signal.aborted) {
      [this.isBehind, this.failure] = [false, undefined];
      try {
        await this.grant(await this.audience.wish());
      } catch (error) {
        if (isAbort(error)) continue;
        this.failure = error;
        this.audience.fail(error);
      }
    }
  }

  private async grant(wish: Wish): Promise<void> {
    const { base, job, quick, present } = wish;
    if (job === undefined) return present(base, true).then(() => this.replace(undefined));
    if (this.shown && this.isFresh && isSame(this.shown.part.job, job))
      return present(this.shown.part, true);
    if (quick === undefined || isSame(quick, job)) return this.solve(wish, job, true, this.signal);
    await this.solve(wish, quick, false, this.signal);
    if (this.isBehind) return;
    const { signal } = (this.optional = childOf(this.signal));
    await pause(REST_MS, signal);
    return this.solve(wish, job, true, signal);
  }

  private async solve(
    { base, present }: Wish,
    job: Json,
    isFinal: boolean,
    signal: AbortSignal,
  ): Promise<void> {
    const isLarge =
      base.member === undefined && JSON.stringify(at(job, "/model")).length > LARGEST_MODEL_SENT;
    const sent = isLarge
      ? changed(job, { "/model": undefined, "/solver_id": base.record.solver_id })
      : job;
    const record = await solveThrowaway(sent, signal, (live) =>
      this.audience.progress(live, signal !== this.signal),
    );
    try {
      const part = await Part.open(record, job, undefined, this.signal);
      await present(part, isFinal);
      await this.replace(part);
    } catch (error) {
      await discard(record);
      throw error;
    }
  }

  private async replace(part: Part | undefined): Promise<void> {
    const old = this.shown;
    this.shown = part && { part, since: Date.now() };
    if (old) await discard(old.part.record);
  }
}
