import { readSize } from '../../shared/deferred-body.ts';
import { FoyerError } from '../../shared/errors.ts';

export const KiB = 1024;
export const MiB = 1024 * KiB;

export const limits = {
  body: 32 * MiB,
  picture: 10 * MiB,
  /** This bounds the names and values that the window sets on one call. */
  headers: 64 * KiB,
  redirects: 10,
  /** Electron sends a `Content-Length` only with a body that is in memory, so a larger file goes chunked. */
  sizedUpload: 64 * MiB,

  // These three count the calls of one account to one server. Streams and pictures are counted apart.
  running: 64,
  queued: 10_000,
  streams: 256,
  /** Calls that wait fail once no place has come free for this many seconds. */
  patience: { running: 60, streams: 10 },
  /** A response loses its place to a waiting call after this many seconds: since its reader stopped, or of a busy page. */
  unread: { stopped: 2, busy: 30 },

  /** This bounds the input of all running and queued calls. */
  heldRequests: 96 * MiB,
  /** While an account's calls to one server hold less input than this, one more is taken, whatever others hold. */
  assuredRequests: MiB,
  read: readSize,
  /** A read has at most this many of the network's chunks, since each takes memory beyond its bytes. */
  chunks: 128,
  /** At most this much is sent to a window that has not been seen to take it. */
  unconfirmed: 8 * MiB,
};

export const tooLarge = (message: string): FoyerError => new FoyerError('too_large', message);
