// The analytic signal of a trace, whose modulus is the trace's envelope.

export interface Analytic {
  re: Float64Array;
  im: Float64Array;
}

/** In place, for a length that is a power of two: X_k = sum of x_n exp(sign 2 pi i k n / N). */
function fourier({ re, im }: Analytic, sign: 1 | -1): void {
  const n = re.length;
  for (let i = 1, j = 0; i < n; i++) {
    let bit = n >> 1;
    for (; j & bit; bit >>= 1) j ^= bit;
    j ^= bit;
    if (i < j) for (const part of [re, im]) [part[i], part[j]] = [part[j] ?? 0, part[i] ?? 0];
  }
  for (let half = 1; half < n; half *= 2)
    for (let k = 0; k < half; k++) {
      const cos = Math.cos((Math.PI * k) / half);
      const sin = sign * Math.sin((Math.PI * k) / half);
      for (let a = k, b = k + half; a < n; a += 2 * half, b += 2 * half) {
        const x = cos * (re[b] ?? 0) - sin * (im[b] ?? 0);
        const y = sin * (re[b] ?? 0) + cos * (im[b] ?? 0);
        re[b] = (re[a] ?? 0) - x;
        im[b] = (im[a] ?? 0) - y;
        re[a] = (re[a] ?? 0) + x;
        im[a] = (im[a] ?? 0) + y;
      }
    }
}

/** The trace is taken as 0 outside its window, and is padded so that its end does not wrap to its start. */
export function analytic(trace: ArrayLike<number>): Analytic {
  const n = 2 ** Math.ceil(Math.log2(2 * trace.length));
  const signal = { re: new Float64Array(n), im: new Float64Array(n) };
  signal.re.set(trace);
  fourier(signal, -1);
  const weight = (k: number): number => (k === 0 || 2 * k === n ? 1 : 2 * k < n ? 2 : 0) / n;
  for (const part of [signal.re, signal.im])
    part.forEach((value, k) => (part[k] = value * weight(k)));
  fourier(signal, 1);
  return { re: signal.re.slice(0, trace.length), im: signal.im.slice(0, trace.length) };
}

export function envelopeOf(trace: readonly number[]): number[] {
  const { re, im } = analytic(trace);
  return trace.map((_, i) => Math.hypot(re[i] ?? NaN, im[i] ?? NaN));
}

/** Only evenly rising times have an envelope. */
export function isEven(times: readonly number[]): boolean {
  const [first = 0, second = 0] = times;
  return (
    second > first &&
    times.every(
      (t, i) =>
        Math.abs(t - (times[i - 1] ?? 2 * first - second) - (second - first)) <
        1e-6 * (second - first),
    )
  );
}
