// Lists of a job are referred to by index, so a change of one must carry the references along.
import { at, changed, indexOf, isWithin, listAt, parentOf, type Json } from "../job/json";
import { sweepsOf } from "../job/sweeps";
import { TRANSDUCERS } from "../job/transducers";
import { allSources } from "../job/waves";

/** The job with these sweeps. One alone is written without its list. */
export function withSweeps(job: Json, sweeps: Json[]): Json {
  return changed(job, { "/sweep": sweeps.length > 1 ? sweeps : sweeps[0] });
}

/** `rename` gives a sweep's new path, or undefined to end that sweep. */
export function withSweepPaths(job: Json, rename: (path: string) => string | undefined): Json {
  const sweeps = sweepsOf(job);
  if (sweeps.every(({ path }) => rename(path) === path)) return job;
  const renamed = sweeps.flatMap(({ pointer, path }) => {
    const name = rename(path);
    return name === undefined ? [] : [changed(at(job, pointer) ?? {}, { "/path": name })];
  });
  return withSweeps(job, renamed);
}

/** The path once the entries of `list` from `first` on have moved by `step`. */
function shifted(path: string, list: string, first: number, step: number): string {
  const [index = "", ...rest] = path.slice(list.length + 1).split("/");
  return isWithin(path, list) && Number(index) >= first
    ? [list, Number(index) + step, ...rest].join("/")
    : path;
}

function withoutTransducerWaves(job: Json, index: number): Json {
  return allSources(job).reduceRight((rest, source) => {
    if (source.kind !== "transducer" || source.index < index) return rest;
    if (source.index === index) return without(rest, source.pointer);
    return changed(rest, { [`${source.pointer}/index`]: source.index - 1 });
  }, job);
}

export function without(job: Json, pointer: string): Json {
  const [list, index] = [parentOf(pointer), indexOf(pointer)];
  const rest = withSweepPaths(changed(job, { [pointer]: undefined }), (path) =>
    isWithin(path, pointer) ? undefined : shifted(path, list, index, -1),
  );
  return list === TRANSDUCERS ? withoutTransducerWaves(rest, index) : rest;
}

export function withInserted(job: Json, list: string, index: number, entry: Json): Json {
  const entries = [...listAt(job, list)];
  entries.splice(index, 0, entry);
  return withSweepPaths(changed(job, { [list]: entries }), (path) => shifted(path, list, index, 1));
}

export function withAppended(job: Json, list: string, entry: Json): Json {
  return withInserted(job, list, listAt(job, list).length, entry);
}
