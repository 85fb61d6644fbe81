// Reads the daemon's npz files: a zip archive, not compressed, of one .npy file an array.

/** An array in row-major order. Complex entries are pairs of doubles. */
export class NdArray {
  constructor(
    readonly shape: readonly number[],
    private readonly data: Float64Array | Int32Array,
    private readonly stride: 1 | 2,
  ) {}

  get length(): number {
    return this.shape[0] ?? 1;
  }

  /** The part at these leading indices, sharing the data. */
  part(...indices: number[]): NdArray {
    const [index, ...rest] = indices;
    if (index === undefined) return this;
    const size = this.data.length / this.length;
    const data = this.data.subarray(index * size, (index + 1) * size);
    return new NdArray(this.shape.slice(1), data, this.stride).part(...rest);
  }

  re(i = 0): number {
    return this.data[i * this.stride] ?? NaN;
  }

  im(i = 0): number {
    return this.stride === 1 ? 0 : (this.data[2 * i + 1] ?? NaN);
  }

  abs(i = 0): number {
    return Math.hypot(this.re(i), this.im(i));
  }

  minus(other: NdArray): NdArray {
    const data = Float64Array.from(this.data).map((value, i) => value - (other.data[i] ?? NaN));
    return new NdArray(this.shape, data, this.stride);
  }

  /** The same shape and, but for rounding, the same values. */
  agrees(other: NdArray): boolean {
    const size = this.reals().reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
    const isNear = (value: number, i: number): boolean =>
      Math.abs(value - other.re(i)) <= 1e-9 * size;
    return this.shape.join() === other.shape.join() && this.reals().every(isNear);
  }

  reals(): number[] {
    return Array.from({ length: this.data.length / this.stride }, (_, i) => this.re(i));
  }
}

export type Arrays = ReadonlyMap<string, NdArray>;

export function arrayNamed(arrays: Arrays, name: string): NdArray {
  const array = arrays.get(name);
  if (!array) throw new Error(`The result has no array ${name}.`);
  return array;
}

const ENTRY_SIGNATURE = 0x04034b50;
const DESCRIPTOR_SIGNATURE = 0x08074b50;
const DIRECTORY_SIGNATURE = 0x02014b50;

function textAt(buffer: ArrayBuffer, start: number, length: number): string {
  return new TextDecoder().decode(new Uint8Array(buffer, start, length));
}

/** A text, such as the provenance, is passed over. */
function readNpy(buffer: ArrayBuffer, start: number): { array?: NdArray; end: number } {
  if (textAt(buffer, start + 1, 6) !== "NUMPY\x01")
    throw new Error("The result is not an npz file.");
  const headerLength = new DataView(buffer).getUint16(start + 8, true);
  const header = textAt(buffer, start + 10, headerLength);
  const type = /'descr': *'<(c16|f8|i4|U\d+)'/.exec(header)?.[1];
  const axes = /'shape': *\(([^)]*)\)/.exec(header)?.[1];
  if (!type || axes === undefined) throw new Error(`Cannot read the array ${header}`);
  const shape = (axes.match(/\d+/g) ?? []).map(Number);
  const from = start + 10 + headerLength;
  if (type.startsWith("U")) return { end: from + 4 * Number(type.slice(1)) };
  const end = from + shape.reduce((size, axis) => size * axis, Number(type.slice(1)));
  if (end > buffer.byteLength) throw new Error("The result was cut short.");
  const bytes = buffer.slice(from, end);
  const data = type === "i4" ? new Int32Array(bytes) : new Float64Array(bytes);
  return { array: new NdArray(shape, data, type === "c16" ? 2 : 1), end };
}

/** Each .npy header gives its own size, so the entries can be walked from the front. */
export function readNpz(buffer: ArrayBuffer): Arrays {
  const view = new DataView(buffer);
  const signature = (at: number): number => view.getUint32(at, true);
  const arrays = new Map<string, NdArray>();
  for (let at = 0; signature(at) === ENTRY_SIGNATURE;) {
    const [nameLength, extraLength] = [
      view.getUint16(at + 26, true),
      view.getUint16(at + 28, true),
    ];
    const { array, end } = readNpy(buffer, at + 30 + nameLength + extraLength);
    if (array) arrays.set(textAt(buffer, at + 30, nameLength).replace(/\.npy$/, ""), array);
    at = end;
    // The record of sizes that follows a streamed entry has 16 bytes, or 24 in zip64.
    if (signature(end) === DESCRIPTOR_SIGNATURE)
      at += [ENTRY_SIGNATURE, DIRECTORY_SIGNATURE].includes(signature(end + 16)) ? 16 : 24;
  }
  return arrays;
}
