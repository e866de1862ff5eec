import { describe, expect, test } from 'vitest';
import { failure, remoteRig } from '../../testing/proxy-rig.ts';

const orders = 'https://api.example/v1/orders';
const settings = {
  apis: ['https://api.example/v1/', orders, 'https://api.example/v1/files/'],
  ownTokenApis: [orders],
};
const redirect = (location) => ({ status: 307, headers: { location } });

describe('with a token for each API', () => {
  test('a redirect switches tokens, and each may be refreshed once', async () => {
    const script = [
      { status: 401 },
      redirect('orders/1'),
      { status: 401 },
      redirect('../me'),
      { status: 401 },
    ];
    const { request, sent, tokens } = remoteRig(() => script.shift(), settings);
    expect((await request('me')).status).toBe(401);
    expect(sent.map(({ headers }) => tokens.indexOf(headers.authorization.slice(7)))).toEqual([
      0, 2, 1, 3, 2,
    ]);
  });

  test("a redirect does not carry one API's token to another in its address", async () => {
    const rig = remoteRig(() => redirect(`orders/1?t=${encodeURIComponent(rig.tokens[0])}`), settings);
    expect([(await failure(rig.request('me'))).code, rig.sent.length]).toEqual(['not_allowed', 1]);
  });

  test.each(['%6Frders/1', 'Orders', './/orders/1', 'orders;v=1/2', 'orders%2F1'])(
    '%s is refused, since a server could read it as either API',
    async (url) => {
      const { request, sent } = remoteRig(() => ({}), settings);
      expect([(await failure(request(url))).message, sent]).toEqual([expect.stringContaining('either'), []]);
    },
  );

  test.each(['Files/1', 'orders', 'orders/Open', 'orders-archive'])('%s is not in doubt', async (url) => {
    expect((await remoteRig(() => ({}), settings).request(url)).status).toBe(200);
  });
});
