// One function for each route that the workbench uses.
import { at, changed, textAt, type Json, type JsonObject } from "../job/json";
import { request, requestJson } from "./client";
import { readNpz, type Arrays } from "./npz";
import type {
  ArrayInfo,
  DaemonStatus,
  Estimate,
  Example,
  JobList,
  JobRecord,
  Material,
  Outlines,
  Solver,
  SolverList,
} from "./types";

const LARGEST_PAGE = 1000;

export type Query = Record<string, string | number | undefined>;

function withQuery(path: string, query: Query): string {
  const pairs = Object.entries(query).flatMap(([key, value]) =>
    value === undefined ? [] : [[key, String(value)]],
  );
  return pairs.length ? `${path}?${new URLSearchParams(pairs).toString()}` : path;
}

export function jobPath(id: string): string {
  return `v1/jobs/${encodeURIComponent(id)}`;
}

export function resultPath(id: string, query: Query): string {
  return withQuery(`${jobPath(id)}/result`, query);
}

export function submitJob(job: Json): Promise<JobRecord> {
  return requestJson("v1/jobs", { method: "POST", body: JSON.stringify(job) });
}

export function estimateJob(job: Json, signal: AbortSignal): Promise<Estimate> {
  return requestJson("v1/estimate", { method: "POST", body: JSON.stringify(job), signal });
}

export function getJob(id: string, signal: AbortSignal, wait?: number): Promise<JobRecord> {
  return requestJson(withQuery(jobPath(id), { wait }), { signal });
}

export function changeJob(id: string, changes: JsonObject): Promise<JobRecord> {
  return requestJson(jobPath(id), { method: "PATCH", body: JSON.stringify(changes) });
}

export function listJobs(query: Query, signal: AbortSignal): Promise<JobList> {
  return requestJson(withQuery("v1/jobs", query), { signal });
}

export async function cancelJob(id: string): Promise<void> {
  await request(`${jobPath(id)}/cancel`, { method: "POST" });
}

/** Goes through even if the page is closing. */
export async function deleteJob(id: string): Promise<void> {
  await request(jobPath(id), { method: "DELETE", keepalive: true });
}

/** The job, or one member of its sweep, with the model that a `solver_id` names spelled out. */
export async function getRequest(id: string, signal: AbortSignal, member?: number): Promise<Json> {
  const job = await requestJson<Json>(withQuery(`${jobPath(id)}/request`, { member }), { signal });
  const solverId = textAt(job, "/solver_id");
  if (solverId === undefined) return job;
  const solver = await requestJson<Json>(`v1/solvers/${encodeURIComponent(solverId)}`, { signal });
  return changed(job, { "/solver_id": undefined, "/model": at(solver, "/model") });
}

export async function listArrays(
  id: string,
  member: number | undefined,
  signal: AbortSignal,
): Promise<ArrayInfo[]> {
  const path = withQuery(`${jobPath(id)}/arrays`, { member });
  return (await requestJson<{ arrays: ArrayInfo[] }>(path, { signal })).arrays;
}

export async function getArrays(id: string, query: Query, signal: AbortSignal): Promise<Arrays> {
  const response = await request(resultPath(id, { format: "npz", ...query }), { signal });
  return readNpz(await response.arrayBuffer());
}

/** The daemon gives so many at a time. */
const LONGEST_RUN = 2 ** 17;

/** A run of a real array's values, in row-major order. */
export async function getValues(
  id: string,
  query: Query,
  first: number,
  count: number,
  signal: AbortSignal,
): Promise<Float64Array> {
  const values = new Float64Array(count);
  for (let done = 0; done < count; done += LONGEST_RUN) {
    const run = { ...query, first: first + done, count: Math.min(LONGEST_RUN, count - done) };
    const response = await request(withQuery(`${jobPath(id)}/values`, run), { signal });
    values.set(new Float64Array(await response.arrayBuffer()), done);
  }
  return values;
}

/** The daemon lists every model that it knows, so pages are read until the cache is accounted for. */
export async function listCachedSolvers(signal: AbortSignal): Promise<SolverList> {
  const solvers: Solver[] = [];
  let page: SolverList | undefined;
  do {
    const query = { limit: page ? LARGEST_PAGE : undefined, cursor: page?.next ?? undefined };
    page = await requestJson<SolverList>(withQuery("v1/solvers", query), { signal });
    solvers.push(...page.solvers.filter((solver) => solver.cached));
  } while (
    page.next &&
    solvers.reduce((sum, { bytes }) => sum + bytes, 0) < page.memory.cached_bytes
  );
  return { ...page, solvers };
}

export async function evictSolver(id: string): Promise<void> {
  await request(`v1/solvers/${encodeURIComponent(id)}`, { method: "DELETE" });
}

export function readOutlines(file: File, layers?: readonly string[]): Promise<Outlines> {
  const path = withQuery("v1/outlines", { layers: layers?.join() });
  return requestJson(path, { method: "POST", body: file });
}

export async function listMaterials(signal: AbortSignal): Promise<Material[]> {
  return (await requestJson<{ materials: Material[] }>("v1/materials", { signal })).materials;
}

/** Never prompts: a page that needs no token, such as the reference, should not ask for one. */
export async function getStatus(): Promise<DaemonStatus> {
  return (await request("v1/status", {}, false)).json() as Promise<DaemonStatus>;
}

export async function listExamples(signal: AbortSignal): Promise<Example[]> {
  return (await requestJson<{ examples: Example[] }>("examples/index.json", { signal })).examples;
}
