// The public API. Paths are relative, so that the page also works under a proxy's prefix.
import { askForToken, currentToken } from "./token";
import type { Job, Problem, Progress, Solved, Spec } from "./types";

export class Refusal extends Error {
  constructor(readonly problem: Problem) {
    super(problem.detail);
  }
}

interface Options {
  method?: "POST" | "DELETE";
  body?: unknown;
  signal?: AbortSignal;
}

export async function call(
  path: string,
  { method, body, signal }: Options = {},
): Promise<Response> {
  const token = currentToken();
  const headers: HeadersInit = token ? { Authorization: `Bearer ${token}` } : {};
  let reply: Response;
  try {
    reply = await fetch(`v1/${path}`, { method, headers, body: JSON.stringify(body), signal });
  } catch (error) {
    signal?.throwIfAborted();
    throw new Error("The server does not answer. Check that it runs, and try again.", {
      cause: error,
    });
  }
  if (reply.ok) return reply;
  if (reply.status === 401) {
    if (token === currentToken()) await askForToken();
    return call(path, { method, body, signal });
  }
  if (reply.headers.get("Content-Type") === "application/problem+json")
    throw new Refusal((await reply.json()) as Problem);
  throw new Error(`The server answered ${reply.status} ${reply.statusText}. Try again.`);
}

export async function read<T>(path: string, options?: Options): Promise<T> {
  return (await call(path, options)).json() as Promise<T>;
}

export function post<T>(path: string, body?: unknown, signal?: AbortSignal): Promise<T> {
  return read<T>(path, { method: "POST", body, signal });
}

export function isPending(job: Job): boolean {
  return job.status === "queued" || job.status === "running";
}

async function* events(path: string, signal: AbortSignal): AsyncGenerator<[string, unknown]> {
  const reader = (await call(path, { signal }))
    .body!.pipeThrough(new TextDecoderStream())
    .getReader();
  for (let text = "", part = await reader.read(); !part.done; part = await reader.read()) {
    const blocks = (text + part.value).split("\n\n");
    text = blocks.pop()!;
    for (const block of blocks) {
      const event = /^event: (\w+)\ndata: ([^\n]*)/.exec(block);
      if (event) yield [event[1], JSON.parse(event[2])];
    }
  }
}

/** The job once it has ended. */
export async function follow(
  job: Job,
  signal: AbortSignal,
  report?: (progress: Progress) => void,
): Promise<Job> {
  while (isPending(job)) {
    for await (const [name, data] of events(`jobs/${job.id}/events`, signal)) {
      if (name !== "progress") return data as Job;
      report?.(data as Progress);
    }
    job = await read<Job>(`jobs/${job.id}?wait=1`, { signal });
  }
  return job;
}

export function solved(job: Job): Solved {
  if (job.result) return job as Solved;
  throw job.problem ? new Refusal(job.problem) : new Error("The job was cancelled.");
}

/** Solves for the page's own needs. The job is then deleted; its result stays in the cache. */
export async function solveAside<T>(
  spec: Spec,
  signal: AbortSignal,
  use: (job: Solved) => T | Promise<T>,
): Promise<T> {
  signal.throwIfAborted();
  const job = await post<Job>("jobs", spec);
  try {
    const ended = solved(await follow(job, signal));
    signal.throwIfAborted();
    return await use(ended);
  } finally {
    await call(`jobs/${job.id}`, { method: "DELETE" }).catch(() => undefined);
  }
}
