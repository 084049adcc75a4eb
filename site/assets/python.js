// The page's one Python. It starts when it is first wanted, and afresh after a failure.
let worker;
let count = 0;
const waiting = new Map();
export const loading = new EventTarget();

function fail(reason) {
  worker?.terminate();
  worker = undefined;
  const error = `Python could not run: ${reason} Check your connection, and move a slider to try again.`;
  for (const answer of waiting.values()) answer({ error });
  waiting.clear();
}

function receive({ data: { id, frame, numbers, progress, failed } }) {
  if (progress) return loading.dispatchEvent(new CustomEvent("progress", { detail: progress }));
  if (failed !== undefined) return fail(failed.replace(/\.?$/, "."));
  for (const curve of frame.panels?.flatMap((panel) => panel.curves) ?? []) {
    [curve.x, curve.y] = [numbers.subarray(...curve.x), numbers.subarray(...curve.y)];
  }
  waiting.get(id)?.(frame);
  waiting.delete(id);
}

// Resolves to a frame, or to {error}.
export function draw(request) {
  if (!worker) {
    worker = new Worker(new URL("worker.js", import.meta.url), { type: "module" });
    worker.onmessage = receive;
    worker.onerror = (event) => fail(event.message ?? "Its worker did not load.");
  }
  worker.postMessage({ id: ++count, request });
  return new Promise((answer) => waiting.set(count, answer));
}
