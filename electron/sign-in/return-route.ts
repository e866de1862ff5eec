import { FoyerError } from '../../shared/errors.ts';
import { callbackUri, redirectUri, targetOf, usesBrowser } from '../../shared/redirect-uri.ts';
import type { Client, ClientConfiguration } from '../oauth/client.ts';
import type { CallbackPage, Listener } from '../ports.ts';
import { discover } from '../providers/discovery.ts';
import type { ProviderSettings } from '../providers/settings.ts';
import { traced } from '../trace.ts';
import type { SignInDependencies } from './dependencies.ts';

export const isLoopbackRedirect = (uri: string): boolean => new URL(uri).protocol === 'http:';

/** Gives the address at which the app receives a response that the provider sends to this redirect URI. */
export function callbackTarget(settings: ProviderSettings, uri: string, scheme: string): string {
  return targetOf(settings.redirectRelay ? callbackUri(settings, scheme) : uri);
}

/** Makes sure that the browser can come back, before it is opened. */
export async function openReturnRoute(
  { browser, scheme }: Pick<SignInDependencies, 'browser' | 'scheme'>,
  { settings }: ClientConfiguration,
  receive: (target: string, parameters: URLSearchParams) => Promise<CallbackPage> | CallbackPage | undefined,
  uri = redirectUri(settings, scheme),
): Promise<Listener> {
  if (isLoopbackRedirect(uri)) {
    const mode = settings.responseMode ?? (settings.grant.startsWith('implicit') ? 'fragment' : 'query');
    const listener: Listener = await browser.listen({
      redirectUri: uri,
      fragment: mode === 'fragment',
      onCallback: async (parameters) =>
        (await receive(targetOf(listener.redirectUri), parameters)) ?? { kind: 'unexpected' },
    });
    return listener;
  }
  await browser.claimScheme(settings.redirectRelay ? scheme : new URL(uri).protocol.slice(0, -1));
  return { redirectUri: uri, close: () => undefined };
}

/** RFC 9700 §4.4.2: on a shared redirect URI, only `iss` tells one server's response from another's. */
export async function refuseMixUp(
  { providers, scheme }: Pick<SignInDependencies, 'providers' | 'scheme'>,
  { settings, server, send, signal }: Client,
): Promise<void> {
  const addressesOf = (provider: ProviderSettings): string[] => {
    const uri = redirectUri(provider, scheme);
    return [targetOf(uri), callbackTarget(provider, uri, scheme)];
  };
  const own = addressesOf(settings);
  for (const other of providers()) {
    if (other.id === settings.id || !usesBrowser(other)) continue;
    if (!addressesOf(other).some((address) => own.includes(address))) continue;
    const theirs = await discover(other, traced(send, other.id, 'discovery'), signal);
    const { authorization, token } = theirs.endpoints;
    const sameServer = authorization === server.endpoints.authorization && token === server.endpoints.token;
    if (sameServer || (server.sendsIss && theirs.sendsIss)) continue;
    throw new FoyerError(
      'not_allowed',
      `${settings.name} and ${other.name} have the same redirect URI, so one could collect the other's code. Give each its own "redirect".`,
    );
  }
}
