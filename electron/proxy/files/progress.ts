import type { Progress } from '../../../shared/views.ts';

/** Two reports of one call are this many milliseconds apart. */
const interval = 100;

/** Reports a transfer's count of bytes at its start, now and then while it changes, and at its end. */
export async function withProgress<T>(
  onProgress: (progress: Progress) => void,
  callId: string | undefined,
  total: number | undefined,
  transfer: (count: (bytes: number) => void) => Promise<T>,
): Promise<T> {
  if (callId === undefined) return transfer(() => {});
  let bytes = 0;
  let reported: number | undefined;
  const report = (): void => {
    if (bytes !== reported) onProgress(total === undefined ? { callId, bytes } : { callId, bytes, total });
    reported = bytes;
  };
  report();
  const timer = setInterval(report, interval);
  try {
    return await transfer((count) => (bytes = count));
  } finally {
    clearInterval(timer);
    report();
  }
}
