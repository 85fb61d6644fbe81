// The frames of a movie, fetched a few at a time as they are wanted.
import { range } from "d3-array";
import { NdArray } from "../../api/npz";
import type { Scene } from "../view";

const REEL_BYTES = 2 ** 20;
const REELS_KEPT = 64;
const REELS_AHEAD = 2;

/** Of an array with axes [wave, time, y, x, component]. A reel is a run of frames that come together. */
export class Frames {
  readonly count: number;
  private readonly shape: number[];
  private readonly size: number;
  private readonly reelLength: number;
  private readonly reels = new Map<number, Promise<Float64Array>>();

  constructor(
    private readonly scene: Scene,
    private readonly array: string,
    [, count = 0, ...shape]: readonly number[],
    private readonly signal: AbortSignal,
  ) {
    [this.count, this.shape] = [count, shape];
    this.size = shape.reduce((size, axis) => size * axis, 1);
    this.reelLength = Math.max(1, Math.floor(REEL_BYTES / (8 * this.size)));
  }

  /** With `isPlaying`, the next reels are sent for too. */
  async frame(index: number, isPlaying: boolean): Promise<NdArray> {
    const reel = Math.floor(index / this.reelLength);
    const values = this.reel(reel);
    for (const ahead of range(1, isPlaying ? REELS_AHEAD + 1 : 0))
      this.reel((reel + ahead) % Math.ceil(this.count / this.reelLength)).catch(() => undefined);
    const start = (index % this.reelLength) * this.size;
    return new NdArray(this.shape, (await values).subarray(start, start + this.size), 1);
  }

  /** Single frames from all through the movie, from which to choose one colour scale for it. */
  samples(wanted: number): Promise<NdArray[]> {
    const indices = new Set(
      range(wanted).map((i) => Math.floor(((i + 0.5) * this.count) / wanted)),
    );
    return Promise.all(
      [...indices].map(async (index) => new NdArray(this.shape, await this.fetch(index, 1), 1)),
    );
  }

  private fetch(first: number, count: number): Promise<Float64Array> {
    const start = (this.scene.waveIndex * this.count + first) * this.size;
    return this.scene.values(
      this.array,
      start,
      Math.min(count, this.count - first) * this.size,
      this.signal,
    );
  }

  /** The map's order is that of last use. */
  private reel(index: number): Promise<Float64Array> {
    const reel = this.reels.get(index) ?? this.fetch(index * this.reelLength, this.reelLength);
    reel.catch(() => this.reels.delete(index));
    this.reels.delete(index);
    this.reels.set(index, reel);
    for (const old of [...this.reels.keys()].slice(0, -REELS_KEPT)) this.reels.delete(old);
    return reel;
  }
}
