import type { SignInOutcome, State } from '../../shared/views.ts';

export type Place =
  | { screen: 'profile' | 'api'; accountId: string }
  | { screen: 'home' | 'add-account' | 'providers' | 'add-provider' }
  | { screen: 'edit-provider'; providerId: string };

/** The bridge's limit on `returnTo`. */
const longestReturnTo = 2048;

/** A draft rides along when it fits, so that it also outlives the app being closed during a sign-in. */
export function toReturnTo(place: Place, draft?: unknown): string {
  const whole = JSON.stringify({ ...place, draft });
  return whole.length <= longestReturnTo ? whole : JSON.stringify(place);
}

/** Another release, or another caller of the bridge, may have written it. */
export function fromReturnTo(returnTo = ''): { place?: Place; draft?: unknown } {
  let parsed: unknown;
  try {
    parsed = JSON.parse(returnTo);
  } catch {
    return {};
  }
  const { screen, accountId, draft } = (parsed ?? {}) as Record<string, unknown>;
  if ((screen === 'profile' || screen === 'api') && typeof accountId === 'string') {
    return { place: { screen, accountId }, draft };
  }
  return screen === 'add-account' || screen === 'providers' ? { place: { screen } } : {};
}

/** Where a finished sign-in leads: back where it began, or to the profile of an account that is new there. */
export function landing(outcome: SignInOutcome): Place | undefined {
  const { place } = fromReturnTo(outcome.returnTo);
  if (!outcome.ok) return place;
  if (place && 'accountId' in place && place.accountId === outcome.accountId) return place;
  return { screen: 'profile', accountId: outcome.accountId };
}

/** The place itself while it exists, or else the nearest one that does. */
export function existingPlace(place: Place, state: State): Place {
  const first = state.accounts[0];
  const home: Place = first ? { screen: 'profile', accountId: first.id } : { screen: 'add-account' };
  switch (place.screen) {
    case 'home':
      return home;
    case 'add-account':
      return place;
    case 'profile':
    case 'api':
      return state.accounts.some(({ id }) => id === place.accountId) ? place : home;
    case 'edit-provider':
      if (!state.product.allowUserProviders) return home;
      return state.providers.some(({ id }) => id === place.providerId) ? place : { screen: 'providers' };
    case 'providers':
    case 'add-provider':
      return state.product.allowUserProviders ? place : home;
  }
}
