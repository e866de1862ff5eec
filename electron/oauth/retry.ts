import { FoyerError, UnclearFailure } from '../../shared/errors.ts';
import type { HttpResponse } from '../ports.ts';
import type { Client } from './client.ts';

type Timing = Pick<Client, 'clock' | 'signal'>;
export type ResponseHead = Pick<HttpResponse, 'status' | 'headers'>;

const retrySeconds = [0.5, 1, 2];
const longestRetryAfter = 3_600_000;

/** Waits, and rejects as soon as the signal is aborted. */
export async function pause({ clock, signal }: Timing, seconds: number): Promise<void> {
  signal?.throwIfAborted();
  await new Promise<void>((resolve) => {
    const wake = () => {
      cancel();
      signal?.removeEventListener('abort', wake);
      resolve();
    };
    const cancel = clock.after(seconds * 1000, wake);
    signal?.addEventListener('abort', wake);
  });
  signal?.throwIfAborted();
}

/**
 * Retries a step while the provider is unreachable, so that a brief outage cannot undo a sign-in. Sending a
 * code twice is harmless: if the first request arrived, its tokens were lost with the response.
 */
export async function withRetries<T>(client: Timing, step: () => Promise<T>): Promise<T> {
  for (const seconds of retrySeconds) {
    try {
      return await step();
    } catch (error) {
      if (!(error instanceof FoyerError) || error.code !== 'offline') throw error;
      await pause(client, seconds);
    }
  }
  return step();
}

/** Tells whether the server may have acted on a request that failed. A gateway's 502 or 504 leaves that open. */
export function isLostResponse(error: FoyerError, head: ResponseHead | undefined): boolean {
  if (head?.headers['retry-after'] !== undefined) return false;
  return (
    error instanceof UnclearFailure || error.code === 'timeout' || [502, 504].includes(head?.status ?? 0)
  );
}

/** Gives the milliseconds of `Retry-After`. A date is measured by the server's own clock (RFC 9110 §10.2.3). */
export function retryAfter(head: ResponseHead | undefined, now: number): number {
  const { 'retry-after': value = '', date = '' } = head?.headers ?? {};
  const wait = Number.isNaN(Number(value))
    ? Date.parse(value) - (Date.parse(date) || now)
    : Number(value) * 1000;
  return wait > 0 ? Math.min(wait, longestRetryAfter) : 0;
}

/** Gives the error for a wait that has not ended. One beyond the longest means that the clock was set back. */
export function busyError(server: string, milliseconds: number): FoyerError | undefined {
  if (milliseconds <= 0 || milliseconds > longestRetryAfter) return undefined;
  const seconds = Math.ceil(milliseconds / 1000);
  const wait =
    seconds > 120 ? `${Math.ceil(seconds / 60)} minutes` : `${seconds} second${seconds === 1 ? '' : 's'}`;
  return new FoyerError(
    'offline',
    `${server} is busy, and has asked this app to wait. Try again in ${wait}.`,
  );
}
