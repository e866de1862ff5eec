import type { Input } from '../../shared/contract.ts';
import { toFailure, type Result } from '../../shared/errors.ts';
import { linkLimit } from '../../shared/redirect-uri.ts';
import { logFault } from '../log-fault.ts';
import type { Notices } from '../notices.ts';
import type { parseLink } from '../oauth/link.ts';
import type { Log, LogEvent } from '../ports.ts';
import type { Trace } from '../trace.ts';

interface Outlets {
  log: Log;
  trace: Trace;
  notices: Notices;
  /** Says that the state which the window draws may have changed. */
  changed: () => void;
  /** Raises the window when the person is back from the browser. */
  comeForward: () => void;
}

/** Anybody may have written a link that is not shown to be the provider's, so its words are not repeated. */
export const withoutDescription = (parameters: URLSearchParams) =>
  [...parameters].filter(([name]) => name !== 'error_description');

export type Reporter = ReturnType<typeof createReporter>;

/** Tells the window, the log and the trace how sign-ins go. */
export function createReporter({ log, trace, notices, changed, comeForward }: Outlets) {
  return {
    trace,
    notices,
    changed,
    comeForward,

    started: (providerId: string, route: Extract<LogEvent, { route: string }>['route']) =>
      log({ event: 'sign-in-started', providerId, route }),

    failed(providerId: string, error: unknown): void {
      logFault(log, error);
      trace.note({ providerId, step: 'sign-in failed', failed: toFailure(error).message });
    },

    ended({ providerId }: Input<'signIn'>, result: Result<string>): void {
      log({ event: 'sign-in-ended', providerId, outcome: result.ok ? 'ok' : result.error.code });
      changed();
      if (result.ok || !['cancelled', 'timeout'].includes(result.error.code)) comeForward();
    },

    /** `providerId` names the sign-in that is waiting for another link, if there is one. */
    ignoredLink(link: ReturnType<typeof parseLink>, providerId?: string): void {
      log({ event: 'callback-ignored' });
      const failed = 'its address or its "state" is not that of the waiting sign-in';
      const received = link.kind === 'callback' ? withoutDescription(link.parameters) : undefined;
      if (providerId) trace.note({ providerId, step: 'callback', failed }, { received });
      if (link.kind === 'too-large') {
        const message = `A link of more than ${linkLimit / 1024} KiB was refused. If it was your sign-in, use the device flow.`;
        return notices.show('too_large', message);
      }
      const next = providerId ? 'Your sign-in is still waiting.' : 'To sign in, start from this window.';
      const message = `A sign-in link was ignored: it was used already, has expired, or was not asked for by this app. ${next}`;
      notices.show('unexpected_link', message);
    },
  };
}
