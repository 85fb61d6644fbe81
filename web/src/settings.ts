// What a page shows is kept in its address and nowhere else, so a link, a reload and Back all
// bring the same picture.
import { currentRoute } from "./router";
import type { Options } from "./ui/controls";

export type Changes = Record<string, string | number | boolean | undefined>;

/** Browsers refuse a page that rewrites its address many times a second, as a drag would. */
const WRITE_MS = 350;

export class Settings {
  private readonly values = new URLSearchParams(currentRoute().query);
  private readonly path = location.hash.split("?")[0] ?? "";
  private timer: number | undefined;

  constructor(
    private readonly onChange: () => void,
    private readonly signal: AbortSignal,
  ) {
    document.addEventListener("click", () => this.write(), { capture: true, signal });
  }

  text(key: string): string | undefined {
    return this.values.get(key) ?? undefined;
  }

  flag(key: string): boolean {
    return this.values.has(key);
  }

  number(key: string): number | undefined {
    const value = Number(this.text(key) ?? NaN);
    return Number.isFinite(value) ? value : undefined;
  }

  /** One of `length` things, or `fallback` if the address names none of them. */
  index(key: string, length: number, fallback = 0): number {
    const value = this.number(key) ?? -1;
    return Number.isInteger(value) && value >= 0 && value < length ? value : fallback;
  }

  /** The first option is the default. */
  option<Value extends string>(key: string, options: Options<Value>): Value {
    return (options.find(([value]) => value === this.text(key)) ?? options[0])?.[0] as Value;
  }

  set(changes: Changes): void {
    this.note(changes);
    this.onChange();
  }

  /** Records what the page already shows. `false`, "" and `undefined` remove a key. */
  note(changes: Changes): void {
    for (const [key, value] of Object.entries(changes)) {
      if (value === undefined || value === false || value === "") this.values.delete(key);
      else this.values.set(key, value === true ? "1" : String(value));
    }
    if (this.timer !== undefined) return;
    this.write();
    this.timer = window.setTimeout(() => {
      this.timer = undefined;
      this.write();
    }, WRITE_MS);
  }

  without(...keys: string[]): string {
    return new URLSearchParams([...this.values].filter(([key]) => !keys.includes(key))).toString();
  }

  private write(): void {
    const query = this.values.toString();
    const hash = `${this.path}${query && "?"}${query}`;
    const isHere = !this.signal.aborted && location.hash.split("?")[0] === this.path;
    if (isHere && hash !== location.hash) history.replaceState(null, "", hash);
  }
}
