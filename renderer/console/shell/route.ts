import type { SignInOutcome, State } from '../../../shared/views.ts';

export type Route =
  | { screen: 'profile' | 'api'; accountId: string }
  | { screen: 'home' | 'add-account' | 'providers' | 'add-provider' }
  | { screen: 'edit-provider'; providerId: string; field?: string };

/** The bridge refuses a longer `returnTo`. */
const longestReturnTo = 2048;

/** Encodes a route, with the draft if it fits, so that both survive the app closing during a sign-in. */
export function toReturnTo(route: Route, draft?: unknown): string {
  const whole = JSON.stringify({ ...route, draft });
  return whole.length <= longestReturnTo ? whole : JSON.stringify(route);
}

/** Parses `returnTo` with care, since another release or another caller may have written it. */
export function fromReturnTo(returnTo = ''): { route?: Route; draft?: unknown } {
  let parsed: unknown;
  try {
    parsed = JSON.parse(returnTo);
  } catch {
    return {};
  }
  const { screen, accountId, providerId, draft } = (parsed ?? {}) as Record<string, unknown>;
  if ((screen === 'profile' || screen === 'api') && typeof accountId === 'string') {
    return { route: { screen, accountId }, draft };
  }
  if (screen === 'edit-provider' && typeof providerId === 'string') return { route: { screen, providerId } };
  return screen === 'add-account' || screen === 'providers' || screen === 'add-provider'
    ? { route: { screen } }
    : {};
}

/** A finished sign-in leads back to where it began, or to the profile if it gave another account. */
export function routeAfter(outcome: SignInOutcome): Route | undefined {
  const { route } = fromReturnTo(outcome.returnTo);
  if (!outcome.ok) return route;
  if (route && 'accountId' in route && route.accountId === outcome.accountId) return route;
  return { screen: 'profile', accountId: outcome.accountId };
}

/** Returns the route if its screen still exists, or else the nearest one that does. */
export function existingRoute(route: Route, state: State): Route {
  const first = state.accounts[0];
  const home: Route = first ? { screen: 'profile', accountId: first.id } : { screen: 'add-account' };
  switch (route.screen) {
    case 'home':
      return home;
    case 'add-account':
      return route;
    case 'profile':
    case 'api':
      return state.accounts.some(({ id }) => id === route.accountId) ? route : home;
    case 'edit-provider':
      if (!state.product.allowUserProviders) return home;
      return state.providers.some(({ id }) => id === route.providerId) ? route : { screen: 'providers' };
    case 'providers':
    case 'add-provider':
      return state.product.allowUserProviders ? route : home;
  }
}
