import type { StepUp } from '../../../shared/views.ts';
import { readChallenges } from '../../providers/challenge.ts';

/** Splits a list at its spaces, and keeps only the values that `signIn` would accept. */
function words(list: string | undefined): string[] | undefined {
  const found = list?.split(/\s+/).filter((word) => /^[\x21\x23-\x5b\x5d-\x7e]{1,500}$/.test(word));
  return found?.length ? found.slice(0, 100) : undefined;
}

/** Reads what a new sign-in must ask for, if the response demands one (RFC 9470 §3, RFC 6750 §3.1). */
export function readStepUp(status: number, header: string | undefined): StepUp | undefined {
  if (header === undefined || (status !== 401 && status !== 403)) return undefined;
  const challenge = readChallenges(header).find((parameters) =>
    /^insufficient_(scope|user_authentication)$/.test(parameters.get('error') ?? ''),
  );
  if (!challenge) return undefined;

  const scopes = words(challenge.get('scope'));
  const acrValues = words(challenge.get('acr_values'));
  const age = challenge.get('max_age') ?? '';
  const stepUp: StepUp = { ...(scopes && { scopes }), ...(acrValues && { acrValues }) };
  if (/^\d{1,10}$/.test(age)) stepUp.maxAge = Number(age);
  // With nothing named, only a fresh login can be what is wanted.
  else if (!acrValues && challenge.get('error') === 'insufficient_user_authentication') stepUp.maxAge = 0;
  return stepUp;
}

/**
 * Picks one of the scopes that a challenge lists as alternatives. A read takes a read-only scope if there is
 * one, and the shortest of those, since a longer name covers only a part of the resource.
 */
export function oneScopeOf(scopes: string[], method: string): string[] {
  const readOnly = method === 'GET' || method === 'HEAD' ? scopes.filter((s) => /read.?only$/i.test(s)) : [];
  return [...readOnly.toSorted((a, b) => a.length - b.length), ...scopes].slice(0, 1);
}
