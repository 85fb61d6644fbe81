// Follows a job by asking again and again. A stream would hold one of the six connections that a
// browser allows all its tabs together.
import { pause } from "../ui/lifetime";
import { ApiError, UNREACHABLE } from "./client";
import { deleteJob, getJob, submitJob } from "./routes";
import { hasEnded, type JobRecord } from "./types";
import { changed, type Json } from "../job/json";

/** The daemon answers as soon as the job ends, or after this long. */
const WAIT_SECONDS = 0.25;
const REST_MS = 250;
const RETRY_MS = 1000;
export const THROWAWAY_SECONDS = 900;

/** A proxy answers 5xx for a daemon that is down. */
function isOutage(error: unknown): boolean {
  return error instanceof ApiError && (error.status === UNREACHABLE || error.status >= 500);
}

/** Reports each change, and gives the final record. It outlasts a restart of the daemon. */
export async function watchJob(
  first: JobRecord,
  signal: AbortSignal,
  onRecord: (record: JobRecord) => void,
): Promise<JobRecord> {
  let record = first;
  while (!hasEnded(record)) {
    try {
      record = await getJob(record.id, signal, WAIT_SECONDS);
      if (hasEnded(record)) break;
      onRecord(record);
      await pause(REST_MS, signal);
    } catch (error) {
      if (!isOutage(error)) throw error;
      await pause(RETRY_MS, signal);
    }
  }
  return record;
}

/** The daemon deletes what is left of throwaway jobs, so a failure here does no harm. */
export function discard(record: JobRecord): Promise<void> {
  return deleteJob(record.id).catch(() => undefined);
}

/** Solves a job that the lab does not list, and that the daemon deletes by itself. */
export async function solveThrowaway(
  job: Json,
  signal: AbortSignal,
  onRecord: (record: JobRecord) => void,
): Promise<JobRecord> {
  const submitted = await submitJob(changed(job, { "/expires": THROWAWAY_SECONDS }));
  try {
    const record = await watchJob(submitted, signal, onRecord);
    signal.throwIfAborted();
    if (record.status === "succeeded") return record;
    throw new Error(record.error?.detail ?? `The job was ${record.status}.`);
  } catch (error) {
    await discard(submitted);
    throw error;
  }
}
