/** The most bytes that a callback may have, whether it comes as a link or as a form. */
export const linkLimit = 16 * 1024;

/** Gives the part of a URI that callbacks are matched by. Browsers add a last slash and change a host's case. */
export function targetOf(uri: string | URL): string {
  const { protocol, host, pathname } = new URL(uri);
  return `${protocol}//${host.toLowerCase()}${pathname.replace(/\/$/, '')}`;
}

interface RedirectSettings {
  id: string;
  redirect: string;
  redirectRelay?: boolean;
}

/**
 * Gives the `redirect_uri` that is registered at the provider. Each provider gets a path of its own, so that
 * one cannot collect another's code (RFC 8252 §8.10). A loopback URI with no port takes any free one (§7.3).
 */
export function redirectUri({ id, redirect }: RedirectSettings, scheme: string): string {
  if (redirect === 'scheme') return `${scheme}:/oauth/callback/${id}`;
  if (redirect === 'loopback') return `http://127.0.0.1/oauth/callback/${id}`;
  return redirect;
}

/** Gives the URI at which the app receives the callback. A relay page passes it on to the app's scheme. */
export function callbackUri(settings: RedirectSettings, scheme: string): string {
  return redirectUri(settings.redirectRelay ? { id: settings.id, redirect: 'scheme' } : settings, scheme);
}

export function usesBrowser({ grant }: { grant: string }): boolean {
  return grant !== 'device' && grant !== 'client_credentials';
}

/** Tells whether a deep link is at one of Foyer's own paths, or at the redirect URI of one of these providers. */
export function isCallback(link: string, scheme: string, providers: RedirectSettings[]): boolean {
  if (!URL.canParse(link) || /^https?:/i.test(link)) return false;
  const target = targetOf(link);
  return (
    target.startsWith(`${targetOf(redirectUri({ id: '', redirect: 'scheme' }, scheme))}/`) ||
    providers.some((settings) => targetOf(callbackUri(settings, scheme)) === target)
  );
}
