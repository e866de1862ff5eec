import { toFailure } from '../../shared/errors.ts';
import { traitsOf } from '../../shared/grants.ts';
import {
  describePerson,
  hasRoundedId,
  identityOf,
  idIn,
  roundsTo,
  storableClaims,
  type Claims,
  type Person,
} from '../oauth/claims.ts';
import { invalidResponse, isOAuthError } from '../oauth/errors.ts';
import { fetchClaims, profileEndpoint } from '../oauth/profile.ts';
import type { AccountRecord } from './records.ts';
import { rediscover } from './rediscovery.ts';
import type { Session } from './session.ts';

type ProfileSource = Pick<AccountRecord, 'connection' | 'tokens' | 'tokenClaims' | 'subject'>;

export function personFrom(source: ProfileSource, fetched: Claims = {}): Person {
  const { settings } = source.connection;
  // A claim that the profile leaves blank keeps the value that the token gave it.
  const given = Object.entries(fetched).filter(
    ([name, value]) => (value !== null && value !== '') || !Object.hasOwn(source.tokenClaims, name),
  );
  const person = describePerson(
    storableClaims({ ...source.tokenClaims, ...Object.fromEntries(given) }),
    settings.profile,
  );
  if (traitsOf(settings).isService) {
    return { ...person, id: settings.clientId, name: person.name ?? settings.clientId };
  }
  return { ...person, id: source.subject ?? person.id };
}

export function reportIfUnreachable(session: Session, error: unknown): void {
  const { code, message } = toFailure(error);
  if (code === 'offline' || code === 'timeout') session.report({ status: 'offline', message });
}

/** Fetches the claims, and tries once more if the token has expired or the endpoint has moved. */
async function fetchCurrentClaims(session: Session): Promise<Claims> {
  const { client } = session;
  const credential = await session.credential();
  const address = profileEndpoint(client);
  if (address === undefined) return {};
  const url = new URL(address);
  const fetch = () => fetchClaims(client, session.record.tokens, session.record.subject);
  const claims = await fetch().catch(async (error: unknown) => {
    if (isOAuthError(error, 'invalid_token')) {
      if (await session.replace(credential, url)) return fetch();
    } else if (address === client.server.endpoints.userinfo && toFailure(error).code !== 'timeout') {
      const moved = await rediscover(client, 'userinfo');
      if (moved && 'server' in moved) return session.moveTo(moved.server).then(fetch);
    }
    throw error;
  });
  credential.observe(url, { status: 200, headers: {} });
  return claims;
}

export async function refreshProfile(session: Session): Promise<void> {
  try {
    const fetched = await fetchCurrentClaims(session);
    const person = personFrom(session.record, fetched);
    const { connection, person: stored, identity } = session.record;
    // The account's own token fetched the profile, so it may supply an id that was missing or rounded.
    const mapping = connection.settings.profile;
    const storedId = idIn(stored.claims, mapping);
    const rounded = hasRoundedId(stored, mapping) && roundsTo(person.id, storedId);
    if (stored.id !== undefined && person.id !== stored.id && person.id !== storedId && !rounded) {
      throw invalidResponse(session.client.settings.name, 'the profile is of somebody else');
    }
    session.report(undefined);
    await session.update({
      person,
      identity: person.id === stored.id ? identity : identityOf(connection, person.id),
    });
  } catch (error) {
    reportIfUnreachable(session, error);
    throw error;
  }
}
