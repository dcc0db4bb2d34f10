// Asking the server. Every answer has `findings`, even one that never came.

const UNREACHABLE = {
  severity: "error",
  code: "no-server",
  message: "the server does not answer",
  hint: "start `p4interp playground` again; what you typed is kept",
  labels: [],
};

const pending = new Map();

/** Resolves to null if the job is cancelled or asked for again, so no stale answer is shown. */
export async function ask(job, request) {
  cancel(job);
  const controller = new AbortController();
  pending.set(job, controller);
  const answer = await load(job, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(request),
    signal: controller.signal,
  });
  return controller.signal.aborted ? null : answer;
}

/** The server sees the connection close, and stops the work. */
export function cancel(...jobs) {
  for (const job of jobs) pending.get(job)?.abort();
}

export async function load(job, options) {
  try {
    return await (await fetch(`api/${job}`, options)).json();
  } catch {
    return { findings: [UNREACHABLE] };
  }
}

export const hasError = (findings) => findings.some((each) => each.severity === "error");
