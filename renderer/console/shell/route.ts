import type { SignInOutcome, State } from '../../../shared/views.ts';
import { parseJson } from '../json.ts';

export type Route =
  | { screen: 'profile' | 'api'; accountId: string }
  | { screen: 'home' | 'add-account' | 'providers' | 'add-provider' }
  | { screen: 'edit-provider'; providerId: string; field?: string };

/** Encodes a route, so that it survives the app's closing: as a sign-in's `returnTo`, or as the saved place. */
export const toReturnTo = (route: Route): string => JSON.stringify(route);

/** Parses `returnTo` with care, since another release or another caller may have written it. */
export function fromReturnTo(returnTo = ''): Route | undefined {
  const { screen, accountId, providerId } = (parseJson(returnTo) ?? {}) as Record<string, unknown>;
  if ((screen === 'profile' || screen === 'api') && typeof accountId === 'string')
    return { screen, accountId };
  if (screen === 'edit-provider' && typeof providerId === 'string') return { screen, providerId };
  return screen === 'add-account' || screen === 'providers' || screen === 'add-provider'
    ? { screen }
    : undefined;
}

/** A finished sign-in leads back to where it began, or to the profile if it gave another account. */
export function routeAfter(outcome: SignInOutcome): Route | undefined {
  const route = fromReturnTo(outcome.returnTo);
  if (!outcome.ok) return route;
  if (route && 'accountId' in route && route.accountId === outcome.accountId) return route;
  return { screen: 'profile', accountId: outcome.accountId };
}

/** Returns the route if its screen still exists, or else the nearest one that does. */
export function existingRoute(route: Route, state: State): Route {
  const first = state.accounts[0];
  const home: Route = first ? { screen: 'profile', accountId: first.id } : { screen: 'add-account' };
  if ('accountId' in route) return state.accounts.some(({ id }) => id === route.accountId) ? route : home;
  if (route.screen === 'add-account') return route;
  if (route.screen === 'home' || !state.product.allowUserProviders) return home;
  const isGone = 'providerId' in route && !state.providers.some(({ id }) => id === route.providerId);
  return isGone ? { screen: 'providers' } : route;
}
