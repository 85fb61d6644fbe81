// A job is kept as the JSON that the user wrote, which may have any shape at all. These read it
// without trusting it, and change it by JSON Pointer, leaving the old value whole.

export type Json = null | boolean | number | string | Json[] | JsonObject;
export interface JsonObject {
  [key: string]: Json;
}
export type Point = [x: number, y: number];

export function isObject(value: Json | undefined): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function keysOf(pointer: string): string[] {
  return pointer
    .split("/")
    .slice(1)
    .map((key) => key.replace(/~1/g, "/").replace(/~0/g, "~"));
}

function child(value: Json | undefined, key: string): Json | undefined {
  if (Array.isArray(value)) return value[Number(key)];
  return isObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;
}

export function at(root: Json | undefined, pointer: string): Json | undefined {
  return keysOf(pointer).reduce(child, root);
}

export function numberAt(root: Json | undefined, pointer: string): number | undefined {
  const value = at(root, pointer);
  return typeof value === "number" ? value : undefined;
}

export function textAt(root: Json | undefined, pointer: string): string | undefined {
  const value = at(root, pointer);
  return typeof value === "string" ? value : undefined;
}

/** Names such as "SV" and "Steel" are read in any letter case. */
export function nameAt(root: Json | undefined, pointer: string): string | undefined {
  return textAt(root, pointer)?.toLowerCase();
}

export function listAt(root: Json | undefined, pointer: string): Json[] {
  const value = at(root, pointer);
  return Array.isArray(value) ? value : [];
}

export function entriesAt(root: Json | undefined, pointer: string): [string, Json][] {
  const value = at(root, pointer);
  return isObject(value) ? Object.entries(value) : [];
}

export function isPoint(value: Json | undefined): value is Point {
  return Array.isArray(value) && value.length === 2 && value.every((v) => typeof v === "number");
}

export function pointAt(root: Json | undefined, pointer: string): Point | undefined {
  const value = at(root, pointer);
  return isPoint(value) ? value : undefined;
}

function replaced(root: Json | undefined, keys: string[], value?: Json): Json | undefined {
  const [key, ...rest] = keys;
  if (key === undefined) return value;
  if (root === undefined && value === undefined) return undefined;
  const inner = replaced(child(root, key), rest, value);
  if (Array.isArray(root) && /^\d+$/.test(key)) {
    const index = Number(key);
    return root.slice(0, index).concat(inner === undefined ? [] : [inner], root.slice(index + 1));
  }
  const entries = Object.entries({ ...(isObject(root) ? root : {}), [key]: inner });
  return Object.fromEntries(entries.filter(([, kept]) => kept !== undefined)) as JsonObject;
}

/** A copy with each pointer set to its value, in order. `undefined` removes. */
export function changed(root: Json, changes: Record<string, Json | undefined>): Json {
  return Object.entries(changes).reduce<Json>(
    (result, [pointer, value]) => replaced(result, keysOf(pointer), value) ?? null,
    root,
  );
}

export function isWithin(pointer: string, ancestor: string): boolean {
  return pointer === ancestor || pointer.startsWith(`${ancestor}/`);
}

export function parentOf(pointer: string): string {
  return pointer.slice(0, Math.max(0, pointer.lastIndexOf("/")));
}

/** The index at which a pointer into a list ends. */
export function indexOf(pointer: string): number {
  return Number(pointer.slice(pointer.lastIndexOf("/") + 1));
}

export function isSame(a: Json | undefined, b: Json | undefined): boolean {
  return a === b || JSON.stringify(a) === JSON.stringify(b);
}

/** Edits leave the rest of a job as it was, so an unchanged part is known by its identity. */
export function remembering<Value>(
  pointer: string,
  make: (job: Json) => Value,
): (job: Json) => Value {
  const known = new WeakMap<object, Value>();
  return (job) => {
    const part = at(job, pointer);
    if (typeof part !== "object" || part === null) return make(job);
    const value = known.get(part) ?? make(job);
    known.set(part, value);
    return value;
  };
}

/** Indented, with lists of plain values kept on one line. */
export function pretty(
  value: Json,
  indent = "",
  spell: (plain: Json) => string = JSON.stringify,
): string {
  if (typeof value !== "object" || value === null) return spell(value);
  const inner = `${indent}  `;
  const isFlat = Object.values(value).every((v) => typeof v !== "object");
  if (Array.isArray(value)) {
    const items = value.map((item) => pretty(item, inner, spell));
    return isFlat ? `[${items.join(", ")}]` : `[\n${inner}${items.join(`,\n${inner}`)}\n${indent}]`;
  }
  const members = Object.entries(value).map(
    ([k, v]) => `${JSON.stringify(k)}: ${pretty(v, inner, spell)}`,
  );
  return members.length ? `{\n${inner}${members.join(`,\n${inner}`)}\n${indent}}` : "{}";
}
