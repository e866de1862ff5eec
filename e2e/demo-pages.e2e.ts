import { AxeBuilder } from '@axe-core/playwright';
import { expect, test } from './support/fixtures.ts';

test('the demo’s pages are accessible in both themes, show a client’s name as text and load nothing from outside', async ({
  systemBrowser,
  demo,
}) => {
  const post = async (path: string, body: string | URLSearchParams, headers = {}) =>
    (await fetch(demo.issuer + path, { method: 'POST', body, headers })).json();
  const name = '<img src=x> & "Sons"';
  const metadata = {
    client_name: name,
    token_endpoint_auth_method: 'none',
    grant_types: ['urn:ietf:params:oauth:grant-type:device_code'],
    response_types: [],
  };
  const { client_id } = await post('/reg', JSON.stringify(metadata), { 'content-type': 'application/json' });
  const device = await post('/device/auth', new URLSearchParams({ client_id, scope: 'openid email' }));

  const tab = await systemBrowser.context.newPage();
  const origins = new Set<string>();
  tab.on('request', (request) => origins.add(new URL(request.url()).origin));
  const check = async (title: string) => {
    await expect(tab.getByRole('heading')).toHaveText(title);
    await tab.emulateMedia({ colorScheme: 'light' });
    const light = await new AxeBuilder({ page: tab }).setLegacyMode().analyze();
    await tab.emulateMedia({ colorScheme: 'dark' });
    const dark = await new AxeBuilder({ page: tab }).setLegacyMode().withRules('color-contrast').analyze();
    expect([...light.violations, ...dark.violations], title).toEqual([]);
  };
  const answer = async (label: string, text: string) => {
    await tab.getByLabel(label).fill(text);
    await tab.keyboard.press('Enter');
  };

  await tab.goto(device.verification_uri);
  await check('Connect a device');
  await answer('Device code', device.user_code);
  await check('Is this your code?');
  await tab.keyboard.press('Enter');
  await answer('Password', 'wrong');
  await expect(tab.getByRole('alert')).toContainText('password');
  await check('Sign in');
  await answer('Password', await tab.locator('#hint code').first().innerText());
  await check('Enter your one-time code');
  await answer('One-time code', await tab.locator('#hint code').innerText());
  await check(`Allow ${name}?`);
  await tab.keyboard.press('Enter');
  await expect(tab.getByRole('heading')).toHaveText('You are signed in');
  await tab.goto(`${demo.issuer}/session/end`);
  await check('Sign out of this browser?');
  await tab.goto(`${demo.issuer}/interaction/lapsed`);
  await check('That did not work');
  expect([...origins]).toEqual([demo.issuer]);
});
