// Pages and requests end through AbortSignals; these are the tools for that.

/** A controller that also aborts when its parent does. */
export function childOf(parent: AbortSignal): AbortController {
  const child = new AbortController();
  if (parent.aborted) child.abort();
  parent.addEventListener("abort", () => child.abort(), { signal: child.signal });
  return child;
}

/** Each call ends the signal of the call before it, so that only the newest work goes on. */
export function successive(parent: AbortSignal): () => AbortSignal {
  let current: AbortController | undefined;
  return () => {
    current?.abort();
    current = childOf(parent);
    return current.signal;
  };
}

export function pause(milliseconds: number, signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const stop = (): void => {
      clearTimeout(timer);
      reject(new DOMException("Stopped", "AbortError"));
    };
    const timer = setTimeout(() => {
      signal.removeEventListener("abort", stop);
      resolve();
    }, milliseconds);
    signal.addEventListener("abort", stop);
  });
}

/** Ends when its parent does, or with a TimeoutError. */
export function withDeadline(milliseconds: number, parent?: AbortSignal): AbortSignal {
  const child = parent ? childOf(parent) : new AbortController();
  setTimeout(() => child.abort(new DOMException("No answer", "TimeoutError")), milliseconds);
  return child.signal;
}

export function isAbort(error: unknown): boolean {
  return error instanceof DOMException && error.name === "AbortError";
}
