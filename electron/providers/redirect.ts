import type { ProviderSettings } from './settings.ts';

/**
 * Each provider gets a path of its own, so that one cannot collect another's code (RFC 8252 §8.10).
 * A loopback address with no port stands for any free one (§7.3).
 */
export function redirectUri(settings: Pick<ProviderSettings, 'id' | 'redirect'>, scheme: string): string {
  if (settings.redirect === 'scheme') return `${scheme}:/oauth/callback/${settings.id}`;
  if (settings.redirect === 'loopback') return `http://127.0.0.1/oauth/callback/${settings.id}`;
  return settings.redirect;
}

export function usesBrowser(settings: Pick<ProviderSettings, 'grant'>): boolean {
  return settings.grant !== 'device' && settings.grant !== 'client_credentials';
}
