import { traitsOf } from '../../../shared/grants.ts';
import type { Account, Grant, State } from '../../../shared/views.ts';

export function accountName({ profile }: Pick<Account, 'profile'>): string {
  return profile.name?.trim() || profile.email || profile.id;
}

export function providerName(state: State, providerId: string): string {
  return (
    state.providers.find(({ id }) => id === providerId)?.name ??
    state.accounts.find((account) => account.providerId === providerId)?.providerName ??
    providerId
  );
}

/** Gives two initials only in scripts with capitals. In others, two letters would join or read as a word. */
export function initials(name: string, most: 1 | 2): string {
  const letters = name
    .slice(0, 200)
    .split(/\s+/)
    .flatMap((word) => /[\p{L}\p{N}]/u.exec(word)?.[0] ?? []);
  const [first = '?'] = letters;
  const last = letters.length > 1 ? (letters.at(-1) ?? '') : '';
  const cased = (letter: string): boolean => letter.toUpperCase() !== letter.toLowerCase();
  return (most === 2 && cased(first) && cased(last) ? first + last : first).toUpperCase();
}

export const grantNames: Record<Grant, string> = {
  code: 'Browser sign-in',
  device: 'Device code',
  client_credentials: 'Service account',
  implicit: 'Implicit flow',
  implicit_id_token: 'Implicit flow with an ID token',
};

export const isLegacy = (grant: Grant): boolean => traitsOf({ grant }).isImplicit ?? false;
