// The daemon's replies, as schema/openapi.json describes them.
import type { Json } from "../job/json";

export const STATUSES = ["queued", "running", "succeeded", "failed", "cancelled"] as const;
export type Status = (typeof STATUSES)[number];

export interface Problem {
  detail: string;
  pointer?: string;
}

export interface Stats {
  elements?: number;
  dofs?: number;
  error?: number | null;
  max_order?: number;
  factorizations?: number;
  formulation?: string;
  method?: string;
  max_rank?: number;
  factor_bytes?: number;
  factor_seconds?: number;
  solve_seconds?: number;
  output_seconds?: number;
}

export interface JobRecord {
  id: string;
  name: string | null;
  owner: string | null;
  tags?: string[];
  version?: string | null;
  status: Status;
  solver_id: string | null;
  cache: "hit" | "miss" | null;
  created: string;
  started: string | null;
  finished: string | null;
  progress: { phase: string; fraction: number } | null;
  warnings: string[];
  error: Problem | null;
  stats: Stats | null;
}

export interface JobList {
  jobs: JobRecord[];
  total: number;
  next: string | null;
}

export interface Estimate {
  cached: boolean;
  members?: number;
  elements: number;
  dofs: number;
  memory_bytes: number;
  seconds: number;
  warnings: string[];
}

export interface Solver {
  id: string;
  cached: boolean;
  bytes: number;
  dofs?: number | null;
}

export interface SolverList {
  solvers: Solver[];
  next: string | null;
  memory: { budget_bytes: number; used_bytes: number; cached_bytes: number };
}

export interface Material {
  name: string;
  density: number;
  c_p: number;
  c_s: number;
}

export interface Outlines {
  shapes: Json[];
  paths?: Json[];
  /** The metres in one of the file's units, if it says. */
  unit?: number | null;
  layers?: string[];
  warnings: string[];
}

export interface DaemonStatus {
  user: string;
  auth: boolean;
  admin: boolean;
}

export interface Example {
  file: string;
  job: Json;
}

export interface ArrayInfo {
  name: string;
  shape: number[];
  bytes: number;
}

export function hasEnded(record: JobRecord): boolean {
  return record.status !== "queued" && record.status !== "running";
}

export function titleOf(record: JobRecord): string {
  return record.name?.trim() ? record.name : "Unnamed job";
}
