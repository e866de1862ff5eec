import { FoyerError } from '../../shared/errors.ts';
import type { Client } from './client.ts';

type Timing = Pick<Client, 'clock' | 'signal'>;
const retrySeconds = [0.5, 1, 2];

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
