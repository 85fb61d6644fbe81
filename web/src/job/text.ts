// A job as text. JSON.parse takes a key twice, and says neither where a fault nor where a key is.
import type { Json } from "./json";

export interface Fault {
  detail: string;
  offset: number;
}

/** The job, with the offset at which each pointer's key or value starts; or the first fault. */
export type Reading = { job: Json; offsets: Map<string, number> } | { fault: Fault };

const DEEPEST = 64;
const SPACE = /[ \t\r\n]*/y;
const STRING = /"(?:[ !#-[\]-\uffff]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*"/y;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?(?![\w.])/y;
const WORD = /true|false|null/y;

class Scanner {
  offset = 0;
  readonly offsets = new Map<string, number>();

  constructor(private readonly text: string) {}

  document(): void {
    this.value("", 0);
    this.take(SPACE);
    if (this.offset < this.text.length)
      throw new SyntaxError("there is more text after the job's end");
  }

  private take(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.offset;
    const found = pattern.exec(this.text)?.[0];
    this.offset += found?.length ?? 0;
    return found;
  }

  /** A mark that is missing belongs right after the last word, not on the next line. */
  private takeMark(mark: string): boolean {
    const start = this.offset;
    this.take(SPACE);
    const isThere = this.text[this.offset] === mark;
    this.offset = isThere ? this.offset + 1 : start;
    return isThere;
  }

  private value(pointer: string, depth: number): void {
    this.take(SPACE);
    if (!this.offsets.has(pointer)) this.offsets.set(pointer, this.offset);
    if (depth > DEEPEST) throw new SyntaxError("the lists are nested too deeply");
    if (this.takeMark("{")) {
      this.items("}", () => this.value(this.key(pointer), depth + 1));
      return;
    }
    if (this.takeMark("[")) {
      this.items("]", (i) => this.value(`${pointer}/${i}`, depth + 1));
      return;
    }
    const digits = this.take(NUMBER);
    if (digits && !Number.isFinite(Number(digits))) throw new SyntaxError(`${digits} is too large`);
    if (!(digits ?? this.take(STRING) ?? this.take(WORD)))
      throw new SyntaxError(
        "a number, a text in double quotes, a list or an object must come here",
      );
  }

  private items(end: string, item: (index: number) => void): void {
    if (this.takeMark(end)) return;
    let index = 0;
    do item(index++);
    while (this.takeMark(","));
    if (!this.takeMark(end)) throw new SyntaxError(`a comma or ${end} must come here`);
  }

  private key(parent: string): string {
    this.take(SPACE);
    const [start, quoted] = [this.offset, this.take(STRING)];
    if (!quoted) throw new SyntaxError("a key in double quotes must come here");
    const pointer = `${parent}/${(JSON.parse(quoted) as string).replace(/~/g, "~0").replace(/\//g, "~1")}`;
    if (this.offsets.has(pointer)) throw new SyntaxError(`the key ${quoted} is given twice`);
    this.offsets.set(pointer, start);
    if (!this.takeMark(":")) throw new SyntaxError("a colon must come here");
    return pointer;
  }
}

export function readJob(text: string): Reading {
  const scanner = new Scanner(text);
  try {
    scanner.document();
    return { job: JSON.parse(text) as Json, offsets: scanner.offsets };
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    const line = text.slice(0, scanner.offset).split("\n").length;
    return {
      fault: { detail: `Line ${line} of the JSON: ${error.message}.`, offset: scanner.offset },
    };
  }
}
