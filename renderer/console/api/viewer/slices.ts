/** A task is a long computation that yields wherever it may be paused. */
export type Task<Value> = Generator<void, Value>;

const sliceMilliseconds = 8;

/** Runs a task in slices, so that the page keeps drawing. Resolves to undefined if the signal ends it. */
export async function inSlices<Value>(task: Task<Value>): Promise<Value>;
export async function inSlices<Value>(task: Task<Value>, signal: AbortSignal): Promise<Value | undefined>;
export async function inSlices<Value>(task: Task<Value>, signal?: AbortSignal): Promise<Value | undefined> {
  for (let began = performance.now(); !signal?.aborted;) {
    const step = task.next();
    if (step.done) return step.value;
    if (performance.now() - began < sliceMilliseconds) continue;
    // A message is used because a timer would be held back while the window is hidden.
    await new Promise((resolve) => {
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => resolve(port1.close());
      port2.postMessage(null);
    });
    began = performance.now();
  }
  return undefined;
}
