import { checkAddress, isLocal } from '../providers/address.ts';
import type { ClientConfiguration } from './client.ts';

/** Builds the logout URL (OpenID Connect RP-Initiated Logout §2). */
export function logoutUrl(
  { settings }: ClientConfiguration,
  endpoint: string,
  request: { idToken?: string; redirectUri: string; state: string },
): URL {
  const url = new URL(endpoint);
  url.searchParams.set('client_id', settings.clientId);
  url.searchParams.set(settings.logoutRedirectParam ?? 'post_logout_redirect_uri', request.redirectUri);
  url.searchParams.set('state', request.state);
  if (request.idToken) url.searchParams.set('id_token_hint', request.idToken);
  return checkAddress(url.href, isLocal(settings), `${settings.name}'s sign-out page`);
}
