import { FoyerError, setUp } from '../../shared/errors.ts';
import { traitsOf } from '../../shared/grants.ts';
import { callbackUri, redirectUri, targetOf } from '../../shared/redirect-uri.ts';
import type { Client } from '../oauth/client.ts';
import type { Browser, CallbackPage, Listener, Preconnect } from '../ports.ts';
import { discover } from '../providers/discovery.ts';
import type { ProviderSettings } from '../providers/settings.ts';
import { traced } from '../trace.ts';

type Receive = (
  target: string,
  parameters: URLSearchParams,
) => Promise<CallbackPage> | CallbackPage | undefined;
export type ReturnRoutes = ReturnType<typeof createReturnRoutes>;

export const isLoopbackRedirect = (uri: string): boolean => new URL(uri).protocol === 'http:';

/** The ways back from the browser: the app's scheme, a relay page or a loopback port. */
export function createReturnRoutes(
  { browser, preconnect }: { browser: Browser; preconnect: Preconnect },
  scheme: string,
  providers: () => ProviderSettings[],
) {
  /** Gives the address at which the app receives a response that the provider sends to this redirect URI. */
  const target = (settings: ProviderSettings, uri = redirectUri(settings, scheme)): string =>
    targetOf(settings.redirectRelay ? callbackUri(settings, scheme) : uri);
  const addressesOf = (settings: ProviderSettings) => [
    targetOf(redirectUri(settings, scheme)),
    target(settings),
  ];

  return {
    browser,
    preconnect,
    target,

    /** Makes sure that the browser can come back, before it is opened. */
    async open(
      settings: ProviderSettings,
      receive: Receive,
      uri = redirectUri(settings, scheme),
    ): Promise<Listener> {
      if (!isLoopbackRedirect(uri)) {
        await browser.claimScheme(settings.redirectRelay ? scheme : new URL(uri).protocol.slice(0, -1));
        return { redirectUri: uri, close: () => undefined };
      }
      const mode = settings.responseMode ?? (traitsOf(settings).isImplicit ? 'fragment' : 'query');
      const listener: Listener = await browser.listen({
        redirectUri: uri,
        fragment: mode === 'fragment',
        onCallback: async (parameters) =>
          (await receive(targetOf(listener.redirectUri), parameters)) ?? { kind: 'unexpected' },
      });
      return listener;
    },

    /** RFC 9700 §4.4.2: on a shared redirect URI, only `iss` tells one server's response from another's. */
    async refuseMixUp({ settings, server, send, signal }: Client): Promise<void> {
      for (const other of providers()) {
        if (other.id === settings.id || !traitsOf(other).usesBrowser) continue;
        if (!addressesOf(other).some((address) => addressesOf(settings).includes(address))) continue;
        const theirs = await discover(other, traced(send, other.id, 'discovery'), signal);
        const { authorization, token } = theirs.endpoints;
        const sameServer =
          authorization === server.endpoints.authorization && token === server.endpoints.token;
        if (sameServer || (server.sendsIss && theirs.sendsIss)) continue;
        const message = `${settings.name} and ${other.name} have the same redirect URI, so one could collect the other's code.`;
        throw new FoyerError('not_allowed', message + setUp('Give each its own "redirect".'));
      }
    },
  };
}
