import { afterEach, expect, test, vi } from 'vitest';
import { diffState } from '../../shared/state-patch.ts';

afterEach(() => {
  vi.unstubAllGlobals();
  vi.resetModules();
});

test.each([
  ['plain Node', undefined],
  ['a page with no preload', {}],
])('in %s the kit loads, and each use names the cure', async (_place, window) => {
  vi.stubGlobal('window', window);
  const [{ createFetch }, { signIn }] = await Promise.all([import('./client.ts'), import('./react.ts')]);
  const cure = { message: expect.stringContaining("import 'foyer/preload'") };
  await expect(createFetch('a')('me')).rejects.toMatchObject(cure);
  expect(await signIn({ providerId: 'demo' })).toMatchObject({ ok: false, error: cure });
  expect((await import('./state.ts')).currentState().notices).toMatchObject([cure]);
});

test('a test may supply its bridge after the import', async () => {
  await import('./react.ts');
  const state = { accounts: [{ id: 'a' }] };
  vi.stubGlobal('window', { foyer: { watchState: (listener) => listener(diffState(undefined, state)) } });
  expect((await import('./state.ts')).currentState().accounts).toEqual(state.accounts);
});
