// These functions judge a response that is no OAuth error: is the provider down, or is the address wrong?
import { FoyerError, setUp } from '../../shared/errors.ts';
import { mentioned } from '../../shared/plain-text.ts';
import type { ProtocolResponse } from '../providers/request.ts';
import type { Refused } from './advice.ts';
import type { ClientConfiguration } from './client.ts';
import { OAuthError, sanitizeProviderText } from './errors.ts';
import { steps } from './steps.ts';

export const isRedirect = (status: number): boolean => status >= 300 && status < 400;

/** Tells whether the status speaks of the server or the network, whatever the request was. */
export const isServerFault = (status: number): boolean =>
  (status >= 500 && status !== 501) || [407, 408, 429].includes(status);

/** An endpoint that has worked before redirects when a captive portal stands in front of it. */
export const isOutage = (status: number): boolean => isServerFault(status) || isRedirect(status);

const portalAdvice = 'If this network has a login page, open that in the browser first.';

/** Makes the error for an outage, a rate limit or a captive portal, none of which ends a session. */
export function unavailable({ settings }: ClientConfiguration, status: number, said = ` (status ${status})`) {
  const advice =
    {
      407: "The network's proxy wants a login. Enter it and try again.",
      429: 'It is limiting requests. Wait a little and try again.',
    }[status] ?? (status === 511 || status < 500 ? portalAdvice : 'Try again in a moment.');
  return new FoyerError('offline', `${settings.name} gave no usable response${said}. ${advice}`);
}

/** Gives the error for a response that did not come from the endpoint that was meant, if this is one. */
export function wrongEndpoint({ client, step, proven }: Refused, response: ProtocolResponse) {
  const { status, headers, text } = response;
  const isPage = text.trimStart().startsWith('<');
  const certain = [301, 308, 404, 405, 410, 501].includes(status);
  if (!certain && !isRedirect(status) && !(isPage && status !== 401)) return undefined;
  if (!certain && proven) return unavailable(client, status);

  const { endpoint } = steps[step];
  const target = sanitizeProviderText((headers.location ?? 'nowhere').replace(/[?#].*/s, ''), mentioned);
  const sign = isRedirect(status) ? `a redirect to ${target}` : isPage ? 'a web page' : 'an error';
  const key = step === 'exchange' && client.api?.endpoint ? 'apis' : `endpoints.${endpoint}`;
  const method =
    status === 405 && ['profile', 'userinfo'].includes(step) ? ', or change "profile.method"' : '';
  const advice = (certain ? '' : ` ${portalAdvice}`) + setUp(`Give the right address in "${key}"${method}.`);
  const message = `${client.settings.name}'s ${endpoint} endpoint answered with ${sign} (status ${status}).${advice}`;
  return new OAuthError('provider_error', message, 'wrong_endpoint');
}
