import { FoyerError } from '../../shared/errors.ts';

export const KiB = 1024;
export const MiB = 1024 * KiB;

export const limits = {
  body: 32 * MiB,
  picture: 10 * MiB,
  /** Of the names and values that the window sets on one call. */
  headers: 64 * KiB,
  redirects: 10,
  running: 64,
  queued: 10_000,

  // These three, and one more copy of a body while its chunks are joined, stay under 256 MiB:
  // 96 + 64 × ¼ + 100 + 32 = 244, which leaves room for the buffers of files on their way.
  /** What running and queued calls have brought with them. */
  heldRequests: 96 * MiB,
  /** A running call reads this much of an answer without asking. */
  smallAnswer: 256 * KiB,
  heldAnswers: 100 * MiB,
};

export const tooLarge = (message: string): FoyerError => new FoyerError('too_large', message);
