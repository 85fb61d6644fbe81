// A finished job, whose arrays are fetched when they are first looked at.
import type { Arrays, NdArray } from "../api/npz";
import { getArrays, getRequest, getValues, listArrays } from "../api/routes";
import type { ArrayInfo, JobRecord } from "../api/types";
import type { Json } from "../job/json";
import { isSweep } from "../job/sweeps";

/** A whole result, or one member of a sweep. */
export class Part {
  private readonly loaded = new Map<string, NdArray>();

  /** `job` has its model spelled out. */
  private constructor(
    readonly record: JobRecord,
    readonly job: Json,
    readonly member: number | undefined,
    private readonly contents: readonly ArrayInfo[],
  ) {}

  /** The daemon says what a member's job is: it knows the numbers that a job leaves out. */
  static async open(
    record: JobRecord,
    whole: Json,
    member: number | undefined,
    signal: AbortSignal,
  ): Promise<Part> {
    const [job, contents] = await Promise.all([
      member === undefined ? whole : getRequest(record.id, signal, member),
      listArrays(record.id, member, signal),
    ]);
    return new Part(record, job, member, contents);
  }

  info(name: string): ArrayInfo | undefined {
    return this.contents.find((array) => array.name === name);
  }

  holds(name: string): boolean {
    return this.info(name) !== undefined;
  }

  get bytes(): number {
    return this.bytesOf(this.contents.map(({ name }) => name));
  }

  bytesOf(names: readonly string[]): number {
    return names.reduce((sum, name) => sum + (this.info(name)?.bytes ?? 0), 0);
  }

  /** Those of the named arrays that it holds. */
  async arrays(names: readonly string[], signal: AbortSignal): Promise<Arrays> {
    const missing = [...new Set(names)].filter(
      (name) => this.holds(name) && !this.loaded.has(name),
    );
    const query = { arrays: missing.join(), member: this.member };
    if (missing.length > 0)
      for (const [name, array] of await getArrays(this.record.id, query, signal))
        this.loaded.set(name, array);
    return new Map([...this.loaded].filter(([name]) => names.includes(name)));
  }

  /** A run of a real array's values, in row-major order. */
  values(array: string, first: number, count: number, signal: AbortSignal): Promise<Float64Array> {
    return getValues(this.record.id, { array, member: this.member }, first, count, signal);
  }
}

/** Keeps the whole, and the member that was last looked at. */
export class Result {
  private constructor(
    readonly whole: Part,
    private last: Part,
  ) {}

  static async open(
    record: JobRecord,
    job: Json,
    member: number,
    signal: AbortSignal,
  ): Promise<Result> {
    const whole = await Part.open(record, job, undefined, signal);
    return new Result(whole, isSweep(job) ? await Part.open(record, job, member, signal) : whole);
  }

  get job(): Json {
    return this.whole.job;
  }

  /** Whether its members hold an array. */
  holds(name: string): boolean {
    return this.last.holds(name);
  }

  shapeOf(name: string): readonly number[] {
    return this.last.info(name)?.shape ?? [];
  }

  /** Any job but a sweep is its own member. */
  async part(member: number | undefined, signal: AbortSignal): Promise<Part> {
    if (member === undefined || !isSweep(this.job)) return this.whole;
    if (member !== this.last.member)
      this.last = await Part.open(this.whole.record, this.job, member, signal);
    return this.last;
  }
}
