// Requests to the daemon. Paths are relative, so the workbench also works under a proxy's prefix.
import { isAbort, withDeadline } from "../ui/lifetime";
import { renewToken, token } from "./session";
import type { Problem } from "./types";

export class ApiError extends Error {
  constructor(
    readonly status: number,
    readonly problem: Problem,
  ) {
    super(problem.detail);
  }
}

export const UNAUTHORIZED = 401;
export const UNREACHABLE = 0;
const GATEWAY_FAILURES = [502, 504];

async function problemOf(response: Response): Promise<Problem> {
  if (response.status === UNAUTHORIZED) return { detail: "Sign in with a token to go on." };
  const problem = (await response.json().catch(() => null)) as Partial<Problem> | null;
  const detail =
    problem?.detail ?? `The server answered ${response.status} ${response.statusText}.`;
  return { ...problem, detail };
}

const SLOW_MS = 3000;
const SILENT_MS = 3000;

/** Sends "lost" when the daemon stops answering, and "found" with every answer. */
export const contact = new EventTarget();

/** A suspended daemon holds its connections open, so a slow reply is told from none by asking. */
function probe(): void {
  fetch("healthz", { signal: withDeadline(SILENT_MS), cache: "no-store" }).catch(() =>
    contact.dispatchEvent(new Event("lost")),
  );
}

async function send(path: string, init: RequestInit, bearer?: string): Promise<Response> {
  const headers = new Headers(bearer === undefined ? {} : { Authorization: `Bearer ${bearer}` });
  if (typeof init.body === "string") headers.set("Content-Type", "application/json");
  const watchdog = setInterval(probe, SLOW_MS);
  try {
    const response = await fetch(path, { ...init, headers });
    contact.dispatchEvent(new Event(GATEWAY_FAILURES.includes(response.status) ? "lost" : "found"));
    return response;
  } catch (error) {
    if (isAbort(error)) throw error;
    contact.dispatchEvent(new Event("lost"));
    throw new ApiError(UNREACHABLE, { detail: "The daemon does not answer. Is it still running?" });
  } finally {
    clearInterval(watchdog);
  }
}

export function isRefusal(error: unknown, status: number): boolean {
  return error instanceof ApiError && error.status === status;
}

/** Asks for a token when one is needed and it may. Anything but success is thrown as an ApiError. */
export async function request(
  path: string,
  init: RequestInit = {},
  mayAsk = true,
): Promise<Response> {
  for (;;) {
    const bearer = token();
    const response = await send(path, init, bearer);
    if (response.ok) return response;
    if (response.status !== UNAUTHORIZED || !mayAsk || !(await renewToken(bearer)))
      throw new ApiError(response.status, await problemOf(response));
  }
}

export async function requestJson<Reply>(path: string, init: RequestInit = {}): Promise<Reply> {
  const reply = (await (await request(path, init)).json()) as Reply;
  init.signal?.throwIfAborted();
  return reply;
}
