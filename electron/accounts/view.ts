import { createHash } from 'node:crypto';
import { traitsOf } from '../../shared/grants.ts';
import { avatarPicture } from '../../shared/pictures.ts';
import type { Account, ApiDetail, Profile } from '../../shared/views.ts';
import { missingScopes } from '../oauth/scopes.ts';
import { apiScopes, ownScopes } from './api-tokens.ts';
import { canRefresh, type AccountRecord } from './records.ts';
import type { AccountProblem, Session } from './session.ts';

const fingerprint = (text: string): string => createHash('sha256').update(text).digest('hex').slice(0, 12);

const shown = new WeakMap<Session, { record: AccountRecord; apiProblems: object; view: Account }>();

/** Returns the same object while the account is unchanged, so that the window is sent only what differs. */
export function accountView(session: Session): Account {
  const { record, apiProblems } = session;
  const last = shown.get(session);
  const problem = session.problem();
  if (
    last?.record === record &&
    last.apiProblems === apiProblems &&
    last.view.statusMessage === problem?.message
  )
    return last.view;
  const profile = last?.record.person === record.person ? last.view.profile : profileView(record);
  const view = describe(session, profile, problem);
  shown.set(session, { record, apiProblems, view });
  return view;
}

function profileView({ id, person }: AccountRecord): Profile {
  return {
    id: person.id ?? id,
    name: person.name,
    email: person.email,
    emailVerified: person.emailVerified,
    picture: person.picture && avatarPicture(id, fingerprint(person.picture)),
    claims: person.claims,
  };
}

function apiDetail(session: Session, url: string, grantedScopes: string[]): ApiDetail {
  const { record, apiProblems } = session;
  const api = record.connection.settings.apiTokens?.find((each) => each.url === url);
  if (!api) return { url, grant: 'sign_in', scopes: grantedScopes };
  const scopes = record.apiTokens?.[url]?.scopes ?? apiScopes(record, api);
  return { url, grant: api.grant, scopes, problem: apiProblems[url] };
}

/** Lists all that the window learns of an account. Each field is named, so a new stored one stays out. */
function describe(session: Session, profile: Profile, problem: AccountProblem | undefined): Account {
  const { record } = session;
  const { settings, server } = record.connection;
  const { tokens, grantedScopes } = record;
  return {
    id: record.id,
    providerId: settings.id,
    providerName: settings.name,
    status: problem?.status ?? 'active',
    statusMessage: problem?.message,
    statusField: problem?.field,
    profile,
    grantedScopes,
    missingScopes: missingScopes(settings, ownScopes(record), record.grantedScopes),
    grant: settings.grant,
    apis: settings.apis,
    apiDetails: settings.apis.map((url) => apiDetail(session, url, grantedScopes)),
    tokenPlacement: settings.tokenPlacement,
    examples: settings.examples ?? [],
    authenticatedAt: record.authenticatedAt,
    tokenExpiresAt: tokens.expiresAt,
    refreshable: canRefresh({ ...record, rejected: false }),
    dpop: tokens.type === 'dpop',
    browserSignOut: server.endpoints.endSession !== undefined && !traitsOf(settings).isService,
    caveat: settings.caveat,
  };
}
