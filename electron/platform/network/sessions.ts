// Each of Chromium's sessions has connections of its own, so choosing a request's session is how Foyer decides
// which requests may share a connection, and which may wait for one another.
import { randomUUID } from 'node:crypto';
import { session, type Session } from 'electron';
import type { HttpRequest } from '../../ports.ts';
import type { Transaction } from './transaction.ts';
import { forbidSniffing } from './sniffing.ts';

/** Past this many requests to one host, Chromium makes further ones wait, and does not say so. */
const atOnce = { http1: 6, multiplexed: 100 };
/** A server's protocol is remembered for this many origins. */
const rememberedOrigins = 1000;

const originOf = (url: string): string => url.slice(0, url.indexOf('/', 'https://'.length) + 1) || url;

function newSession(forStreams: boolean): Session {
  const made = session.fromPartition(`foyer-network-${randomUUID()}`, { cache: false });
  // Each session, even one with no window, would otherwise fetch a dictionary from Google.
  made.setSpellCheckerEnabled(false);
  made.setSpellCheckerLanguages([]);
  if (forStreams) forbidSniffing(made);
  return made;
}

interface Running {
  transaction: Transaction;
  through: Session;
  origin: string;
}

/**
 * A pool lasts as long as Chromium's network process. Streams have a pool of their own, because over HTTP/2 a
 * few that nobody reads stall all else on their connection.
 */
export class SessionPool {
  readonly #forStreams: boolean;
  readonly #shared: Session[] = [];
  readonly #unconnected: Session[] = [];
  // This is not a Map, because V8 keeps a long-lived one's outgrown tables until a full collection.
  readonly #running: Running[] = [];
  readonly #multiplexed = new Set<string>();

  constructor({ forStreams }: { forStreams: boolean }) {
    this.#forStreams = forStreams;
  }

  /** Gives a session whose connections may be reused, and in which no other caller holds the request up. */
  shared(request: HttpRequest): Session {
    const origin = originOf(request.url);
    const found = this.#shared.find((each) => this.#fits(request, origin, this.#neighbours(each, origin)));
    return found ?? this.#shared[this.#shared.push(newSession(this.#forStreams)) - 1]!;
  }

  /**
   * Lends a session that has no connection. When a connection that was open already closes with no response,
   * Chromium sends the request again, whatever its method. It does so even if the connection was never used.
   */
  unconnected(): Session {
    return this.#unconnected.shift() ?? newSession(this.#forStreams);
  }

  giveBack(used: Session): void {
    if (this.#shared.includes(used)) return;
    used.closeAllConnections().then(
      () => this.#unconnected.push(used),
      () => undefined,
    );
  }

  started(transaction: Transaction, through: Session): void {
    const origin = originOf(transaction.request.url);
    this.#running.push({ transaction, through, origin });
    transaction.response.then(
      ({ multiplexed }) => {
        if (multiplexed && this.#multiplexed.size < rememberedOrigins) this.#multiplexed.add(origin);
        else if (multiplexed === false) this.#multiplexed.delete(origin);
      },
      () => undefined,
    );
  }

  ended(transaction: Transaction): void {
    const index = this.#running.findIndex((each) => each.transaction === transaction);
    if (index === -1) return;
    const { through, origin } = this.#running[index]!;
    if (transaction.responded && this.#running.length > atOnce.http1) {
      // A request that may have waited for this one's connection has not been idle so far.
      const queue = this.#neighbours(through, origin);
      for (const behind of queue.slice(Math.max(atOnce.http1, queue.indexOf(transaction) + 1))) {
        if (!behind.responded) behind.resetIdleTimer();
      }
    }
    this.#running.splice(index, 1);
    this.giveBack(through);
  }

  /** Tells whether a request to that host and port still waits for its response. */
  isCalling(server: string): boolean {
    const { host } = URL.parse(server.includes('://') ? server : `https://${server}`) ?? {};
    return this.#running.some(
      ({ transaction, origin }) => !transaction.responded && URL.parse(origin)?.host === host,
    );
  }

  /** When the network process dies, Electron fails the requests that have no response yet, and forgets the rest. */
  abandon(): void {
    for (const { transaction } of this.#running.filter((each) => each.transaction.responded))
      transaction.breakOff('ERR_FAILED');
  }

  #neighbours(through: Session, origin: string): Transaction[] {
    return this.#running
      .filter((each) => each.through === through && each.origin === origin)
      .map(({ transaction }) => transaction);
  }

  #fits({ caller }: HttpRequest, origin: string, neighbours: Transaction[]): boolean {
    const multiplexed = this.#multiplexed.has(origin);
    // Responses that wait for their readers fill the window of their whole connection.
    if (multiplexed && neighbours.some(({ paused }) => paused)) return false;
    // A server may allow few streams on a connection, so different callers share one only in small numbers.
    if (neighbours.some(({ request }) => request.caller !== caller)) {
      return !this.#forStreams && neighbours.length < atOnce.http1;
    }
    // An account's calls may wait for one another. Streams, transfers and the protocol's requests may not.
    if (caller !== undefined && !this.#forStreams) return true;
    return neighbours.length < (multiplexed ? atOnce.multiplexed : atOnce.http1);
  }
}
