import { describe, expect, test } from 'vitest';
import type { AccountRecord } from '../accounts/records.ts';
import { plainProvider } from '../testing/plain-provider.ts';

type Provider = Awaited<ReturnType<typeof plainProvider>>;

function signInAs(provider: Provider, profile: string | object, input = {}) {
  provider.routes['/me'] = profile;
  return provider.signIn(input);
}
const ids = (provider: Provider) => provider.accounts().map(({ profile }) => profile.id);
const ada = '{"id":9007199254740993,"login":"ada"}';
const bob = '{"id":9007199254740992,"login":"bob"}';

test('keeps ids exact, whatever their size', async () => {
  const provider = await plainProvider();
  for (const profile of [bob, ada, '{"data":{"id":123456789012345678901234567890}}', ada])
    await signInAs(provider, profile);
  expect(ids(provider)).toEqual(['9007199254740992', '9007199254740993', '123456789012345678901234567890']);
});

describe('an account that the first release stored with a rounded id', () => {
  async function withRoundedAda() {
    const provider = await plainProvider();
    const id = await signInAs(provider, ada);
    const { vault } = provider.core;
    const record = JSON.stringify(vault.records.get(id)).replaceAll('740993', '740992');
    const { person, ...rest } = JSON.parse(record) as AccountRecord;
    vault.set(id, { ...rest, person: { ...person, claims: JSON.parse(ada) } });
    await vault.save();
    await provider.restart();
    expect(ids(provider)).toEqual(['9007199254740992']);
    return { provider, id };
  }

  test('is not taken by the person whose id it looks like, and stays its owner’s', async () => {
    const { provider, id } = await withRoundedAda();
    expect(await signInAs(provider, bob)).not.toBe(id);
    expect(await signInAs(provider, ada)).toBe(id);
    expect(ids(provider)).toEqual(['9007199254740993', '9007199254740992']);
  });

  test('gets its exact id when its profile is refreshed', async () => {
    const { provider, id } = await withRoundedAda();
    await provider.core.accounts.refreshProfile({ accountId: id });
    expect(ids(provider)).toEqual(['9007199254740993']);
    expect(await signInAs(provider, ada.replace('ada', 'renamed'))).toBe(id);
  });
});

test('names profile.id when it finds no id, and keeps the account once that is set', async () => {
  const provider = await plainProvider();
  const id = await signInAs(provider, { member: 'm-1' });
  expect(provider.core.state().notices).toMatchObject([{ message: expect.stringContaining('"profile.id"') }]);
  provider.providers[0] = { ...provider.providers[0]!, profile: { id: ['member'] } };
  expect(await provider.signIn()).toBe(id);
  expect([ids(provider), provider.core.state().notices]).toEqual([['m-1'], []]);
});

test('does not give an account with no id to somebody whom profile.id now tells apart', async () => {
  const provider = await plainProvider();
  const accountId = await signInAs(provider, { member: 'm-1' });
  provider.providers[0] = { ...provider.providers[0]!, profile: { id: ['member'] } };
  expect(await signInAs(provider, { member: 'm-2' }, { accountId })).not.toBe(accountId);
});

test.each([
  [(id, email) => ({ userId: id, email })],
  [(id, username) => ({ ID: id, username })],
  [(id, email) => ({ account_id: 'one-company', user: { id, email } })],
])('prefers the person’s own id to what people may share or change: %s', async (profile) => {
  const provider = await plainProvider();
  for (const [id, name] of ['1a', '2a', '1b']) await signInAs(provider, profile(id, name));
  expect(ids(provider)).toEqual(['1', '2']);
});

test('knows an account that the first release told by its email address', async () => {
  const provider = await plainProvider();
  const ada = { userId: 1, email: 'team@x.example' };
  const accountId = await signInAs(provider, { email: ada.email });
  const record = provider.core.vault.records.get(accountId) as AccountRecord;
  provider.core.vault.set(accountId, { ...record, person: { ...record.person, claims: ada } });
  await provider.core.vault.save();
  await provider.restart();
  expect(await signInAs(provider, { email: ada.email })).not.toBe(accountId);
  provider.routes['/me'] = ada;
  await provider.core.accounts.refreshProfile({ accountId });
  expect(await provider.signIn()).toBe(accountId);
});

test('does not take an id that had to be hidden for everybody’s', async () => {
  const provider = await plainProvider();
  provider.routes['/token'] = { access_token: 'k3Jd92mQx7Lp0sTz' };
  for (const login of ['ada', 'bob']) await signInAs(provider, { id: 'k3Jd92mQx7Lp0sTz', login });
  expect(ids(provider)).toEqual(['ada', 'bob']);
});

test('reads a profile that is a list by profile.id, and guesses no id in it', async () => {
  const provider = await plainProvider();
  const id = await signInAs(provider, '[{"id":"a"}]');
  expect(provider.core.state().notices).toMatchObject([{ code: 'no_profile_id' }]);
  provider.providers[0] = { ...provider.providers[0]!, profile: { id: ['0.id'] } };
  expect([await provider.signIn(), ids(provider)]).toEqual([id, ['a']]);
});

test('does not take a part of an id for the whole', async () => {
  const provider = await plainProvider({ profile: { id: ['team member'] } });
  await signInAs(provider, { team: 'T', name: 'Ada' });
  await signInAs(provider, { team: 'T', name: 'Bob' });
  expect(provider.accounts()).toHaveLength(2);
});

const wsFederation = 'http://schemas.xmlsoap.org/ws/2005/05/identity/claims';

test.each([
  [{ upn: 'ada@corp.example', unique_name: 'CORP\\ada' }, { name: 'ada@corp.example' }],
  [{ 'cognito:username': 'ada' }, { name: 'ada' }],
  [{ name: { givenName: 'Ada', familyName: 'L' } }, { name: 'Ada L' }],
  [{ firstname: 'Ada', lastname: 'L' }, { name: 'Ada L' }],
  [{ user: { displayName: 'Ada L', emailAddress: 'a@x.example' } }, { name: 'Ada L', email: 'a@x.example' }],
  [{ sAMAccountName: 'ada' }, { name: 'ada' }],
  [
    { displayName: 'Ada L', givenName: 'Ada', mail: 'a@x.example' },
    { name: 'Ada L', email: 'a@x.example' },
  ],
  [
    { name: { display_name: 'Ada L' }, emails: ['a@x.example'] },
    { name: 'Ada L', email: 'a@x.example' },
  ],
  [
    { cn: ['Ada L'], mail: ['a@x.example', 'b@x.example'] },
    { name: 'Ada L', email: 'a@x.example' },
  ],
  [{ [`${wsFederation}/givenname`]: 'Ada', [`${wsFederation}/surname`]: 'L' }, { name: 'Ada L' }],
])('finds a name in %j', async (claims, profile) => {
  const provider = await plainProvider();
  await signInAs(provider, { sub: 'a', ...claims });
  expect(provider.accounts()).toMatchObject([{ profile }]);
});

test('posts to a profile endpoint that takes nothing else', async () => {
  const provider = await plainProvider({ profile: { method: 'POST' } });
  provider.routes['/me'] = ({ method, body }) =>
    method === 'POST' && body.length === 0 ? { account_id: 'a' } : [400];
  await provider.signIn();
  expect(ids(provider)).toEqual(['a']);
});
