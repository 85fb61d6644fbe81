// Who is signed in, and what they may do.
import { getStatus } from "./routes";
import { session } from "./session";
import type { DaemonStatus, JobRecord } from "./types";

let known: Promise<DaemonStatus> | undefined;
session.addEventListener("change", () => (known = undefined));

export function account(): Promise<DaemonStatus> {
  known ??= getStatus();
  known.catch(() => (known = undefined));
  return known;
}

export function mayChange({ user, admin, auth }: DaemonStatus, record: JobRecord): boolean {
  return !auth || admin || record.owner === user;
}
