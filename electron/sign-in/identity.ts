// Two people must never become one account, nor one person two.
import { traitsOf } from '../../shared/grants.ts';
import type { AccountRecord } from '../accounts/records.ts';
import type { Session } from '../accounts/session.ts';
import type { AccountStore } from '../accounts/store.ts';
import { hasRoundedId, identityOf, idIn, looksAlike, roundsTo } from '../oauth/claims.ts';

type SignedIn = Pick<AccountRecord, 'connection' | 'identity' | 'person' | 'subject'>;

/** An ID token or the client ID says who this is. Otherwise only the profile does. */
const isKnownByProfile = ({ subject, connection }: SignedIn): boolean =>
  subject === undefined && !traitsOf(connection.settings).isService;

/** Gives undefined if nothing says whose the stored account is. */
function isSamePerson(stored: AccountRecord, signedIn: SignedIn): boolean | undefined {
  const { connection, identity, person } = signedIn;
  // Today's settings may name another id in the stored profile, or find one where there was none.
  const mapping = connection.settings.profile;
  const storedId =
    isKnownByProfile(stored) && isKnownByProfile(signedIn) ? idIn(stored.person.claims, mapping) : undefined;
  if (storedId === undefined) return stored.identity === undefined ? undefined : stored.identity === identity;
  if (person.id === undefined || identityOf(stored.connection, person.id) !== identity) return false;
  if (!hasRoundedId(stored.person, mapping)) return storedId === person.id;
  return roundsTo(person.id, storedId) && looksAlike(stored.person, person);
}

/** Finds the account of the person who signed in. `meantId` decides only for an account with no id. */
export function findAccount(store: AccountStore, signedIn: SignedIn, meantId?: string): Session | undefined {
  const providerId = signedIn.connection.settings.id;
  const sessions = store.all().filter(({ record }) => record.connection.settings.id === providerId);
  const own = sessions.filter(({ record }) => isSamePerson(record, signedIn));
  return (
    own.find(({ record }) => record.identity === signedIn.identity) ??
    own[0] ??
    sessions.find(({ record }) => record.id === meantId && isSamePerson(record, signedIn) === undefined)
  );
}
