// These functions judge a response that is no OAuth error: is the provider down, or is the set-up wrong?
import { FoyerError } from '../../shared/errors.ts';
import type { ProtocolResponse } from '../providers/request.ts';
import type { Endpoints } from '../providers/settings.ts';
import type { ClientConfiguration } from './client.ts';
import { OAuthError, sanitizeProviderText } from './errors.ts';

export const isRedirect = (status: number): boolean => status >= 300 && status < 400;
const isPage = ({ text }: ProtocolResponse): boolean => text.trimStart().startsWith('<');

/** Tells whether the status speaks of the server or the network, whatever the request was. */
export const isServerFault = (status: number): boolean =>
  (status >= 500 && status !== 501) || [407, 408, 429].includes(status);

/** An endpoint that has worked before redirects when a captive portal stands in front of it. */
export const isOutage = (status: number): boolean => isServerFault(status) || isRedirect(status);

function outageCause(status: number): string {
  if (status === 429) return 'It is limiting requests. Wait a little and try again.';
  if (status === 407) return "The network's proxy wants a login. Enter it and try again.";
  if (status === 511)
    return 'The network wants a login. Open any page in the browser, log in there, and try again.';
  return 'It may be down, or the network may want a login. Try again in a moment.';
}

/** Makes the error for an outage, a rate limit or a captive portal, none of which ends a session. */
export function unavailable({ settings }: ClientConfiguration, status: number, said?: string): FoyerError {
  const detail = said ? `status ${status}, ${said}` : `status ${status}`;
  return new FoyerError(
    'offline',
    `${settings.name} gave no usable response (${detail}). ${outageCause(status)}`,
  );
}

function wrongEndpointSign(response: ProtocolResponse): string {
  const { status, headers } = response;
  if (isRedirect(status)) {
    const target = sanitizeProviderText((headers.location ?? 'nowhere').replace(/[?#].*/s, ''));
    return `redirects to ${target} (status ${status}), and the app follows no redirect with a credential`;
  }
  if (status === 405 || status === 501) return `does not take this method (status ${status})`;
  if (status === 404 || status === 410) return `is not there (status ${status})`;
  return isPage(response) ? `gave a web page (status ${status})` : `was blocked (status ${status})`;
}

/**
 * Gives the error for a response that did not come from the endpoint that was meant, if this is one.
 * `proven` says that the provider has worked with these settings, so that a page or a temporary redirect
 * more likely comes from something on the way.
 */
export function wrongEndpoint(
  configuration: ClientConfiguration,
  endpoint: keyof Endpoints,
  response: ProtocolResponse,
  { proven }: { proven: boolean },
): FoyerError | undefined {
  const { status, json } = response;
  const { id, name } = configuration.settings;
  const certain = [301, 308, 404, 405, 410, 501].includes(status);
  const likely =
    isRedirect(status) || (status === 403 && json === undefined) || (status !== 401 && isPage(response));
  if (!certain && !likely) return undefined;
  if (!certain && proven) return unavailable(configuration, status);

  const method =
    endpoint === 'profile' || endpoint === 'userinfo' ? ', or "profile.method" if it takes only POST' : '';
  const network = certain
    ? ''
    : ' If that is right, a firewall or a login page of this network is in the way.';
  const message = `${name}'s ${endpoint} endpoint ${wrongEndpointSign(response)}. Its address is probably wrong. Correct endpoints.${endpoint} for "${id}"${method}.${network}`;
  return new OAuthError('provider_error', message, 'wrong_endpoint');
}
