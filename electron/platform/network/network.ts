import { EventEmitter, once } from 'node:events';
import { app, net, type ClientRequest, type Session } from 'electron';
import { FoyerError } from '../../../shared/errors.ts';
import { Deadline } from '../../deadline.ts';
import type { HttpRequest, Log, Preconnect, Prompt, Send } from '../../ports.ts';
import { cancellation, Transaction } from './transaction.ts';
import { createProxyLogins } from './proxy-login.ts';
import { SessionPool } from './sessions.ts';

/** These methods are idempotent (RFC 9110 §9.2.2). */
const idempotent = new Set(['GET', 'HEAD', 'PUT', 'DELETE']);
/** Electron reports the death of the network process within this many milliseconds. */
const reportDelay = 2000;

const newPools = () => ({
  calls: new SessionPool({ forStreams: false }),
  streams: new SessionPool({ forStreams: true }),
});

function open({ url, method, headers, signal }: HttpRequest, through: Session): ClientRequest {
  if (signal?.aborted) throw cancellation(signal.reason);
  // Electron would also read file: URLs.
  if (!/^https?:\/\//i.test(url)) {
    throw new FoyerError('offline', 'Only web addresses can be called. Check the address.');
  }
  try {
    // `omit` keeps out cookies, and the system's own login where a server asks for NTLM or Negotiate.
    return net.request({
      url,
      method,
      headers,
      session: through,
      credentials: 'omit',
      redirect: 'manual',
    });
  } catch {
    // Electron's message quotes the header, which may be a token.
    const message = "A header of the request cannot be sent. Check the provider's token and header settings.";
    throw new FoyerError('offline', message);
  }
}

export interface Network {
  send: Send;
  preconnect: Preconnect;
}

/** Creates the app's one way to the network. Chromium's stack brings the system's proxy and certificate store. */
export function createNetwork({ log, prompt }: { log: Log; prompt: Prompt }): Network {
  const findLogin = createProxyLogins(prompt);
  let pools = newPools();

  // Chromium starts a new network process, but Electron leaves the old sessions tied to the dead one.
  const restarts = new EventEmitter().setMaxListeners(0);
  app.on('child-process-gone', (_event, { serviceName }) => {
    if (serviceName !== 'network.mojom.NetworkService') return;
    for (const pool of Object.values(pools)) pool.abandon();
    pools = newPools();
    restarts.emit('restart');
  });

  // Left alone, Electron sends the first certificate that fits, which tells any server who the person is.
  app.on('select-client-certificate', (event, contents, server, _certificates, choose) => {
    // The event is the whole app's, and names no request: only a server, and a page if it was one's.
    const own = !contents && Object.values(pools).some((pool) => pool.isCalling(server));
    if (!own || event.defaultPrevented) return;
    event.preventDefault();
    choose();
  });

  function start(request: HttpRequest, repeatable: boolean): Transaction {
    const pool = request.longLived ? pools.streams : pools.calls;
    const through = repeatable ? pool.shared(request) : pool.unconnected();
    try {
      const transaction = new Transaction(open(request, through), request, {
        log,
        findLogin,
        onEnd: (ended) => pool.ended(ended),
      });
      pool.started(transaction, through);
      return transaction;
    } catch (error) {
      pool.giveBack(through);
      throw error;
    }
  }

  function restartReported(): Promise<unknown> {
    const patience = new AbortController();
    const deadline = new Deadline(reportDelay, () => patience.abort());
    return once(restarts, 'restart', patience).then(
      () => deadline.cancel(),
      () => undefined,
    );
  }

  const send: Send = async (request) => {
    // A stream cannot be sent twice, so a connection that went stale would fail it.
    const repeatable =
      (request.repeatable === true || idempotent.has(request.method)) &&
      (request.body === undefined || request.body instanceof Uint8Array);
    const before = pools;
    const transaction = start(request, repeatable);
    try {
      return await transaction.response;
    } catch (error) {
      if (transaction.fault !== 'ERR_FAILED') throw error;
      // Requests fail a moment before the process is reported dead. After this wait, the next one works.
      if (pools === before) await restartReported();
      if (pools === before || !repeatable) throw error;
      return start(request, repeatable).response;
    }
  };

  // `session.preconnect` opens a connection that requests without credentials cannot use, so this sends a request.
  const preconnect: Preconnect = (address) => {
    const url = URL.parse('/', address);
    if (url?.protocol !== 'https:') return;
    send({ url: url.href, method: 'HEAD', headers: {} }).catch(() => undefined);
  };

  return { send, preconnect };
}
