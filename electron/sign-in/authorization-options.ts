import type { Input } from '../../shared/contract.ts';
import type { AuthorizationOptions } from '../oauth/authorization.ts';
import type { ClientConfiguration } from '../oauth/client.ts';
import { requestedScopes } from '../accounts/records.ts';
import type { AccountStore } from '../accounts/store.ts';

function promptFor(
  { settings, server }: ClientConfiguration,
  input: Input<'signIn'>,
  scopes: string[],
  another: boolean,
): string {
  if (input.renew) return 'none';
  // A server that lists its prompt values refuses any other.
  const isTaken = (value: string) => server.promptValues?.includes(value) ?? value !== 'select_account';
  const chooseAccount = settings.chooseAccountPrompt ?? ['select_account', 'login'].find(isTaken) ?? '';
  const values = (input.prompt ?? (another ? chooseAccount : (settings.prompt ?? ''))).split(' ');
  // OpenID Connect Core §11: without `consent`, a strict provider gives no refresh token.
  const offline = scopes.includes('openid') && scopes.includes('offline_access');
  if (offline && settings.offlineConsent !== false && isTaken('consent') && !values.includes('none'))
    values.push('consent');
  return [...new Set(values)].join(' ').trim();
}

export function authorizationOptionsFor(
  configuration: ClientConfiguration,
  input: Input<'signIn'>,
  store: AccountStore,
): AuthorizationOptions {
  const { settings } = configuration;
  const account = store.find(input.accountId)?.record;
  const another = !account && store.all().some(({ record }) => record.connection.settings.id === settings.id);
  const scopes = requestedScopes({
    connection: configuration,
    extraScopes: [...(account?.extraScopes ?? []), ...(input.scopes ?? [])],
  });
  return {
    scopes,
    prompt: promptFor(configuration, input, scopes, another) || undefined,
    loginHint: input.loginHint ?? account?.person.email ?? (another ? undefined : settings.loginHint),
    maxAge: input.maxAge ?? settings.maxAge,
    acrValues: input.acrValues ?? settings.acrValues,
  };
}
