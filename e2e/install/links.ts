import { expect, type Page } from '@playwright/test';

/** Has the system open a link that no sign-in waits for. The app's notice about it proves that it came. */
export async function expectLinkToArrive(window: Page, scheme: string, open: (link: string) => unknown) {
  const notices = () => window.evaluate(async () => (await globalThis.foyer.getState()).notices);
  const aboutTheLink = expect.objectContaining({ code: 'unexpected_link' });
  expect(await notices()).not.toContainEqual(aboutTheLink);
  await open(`${scheme}:/oauth/callback/nobody?state=unknown`);
  await expect.poll(notices).toContainEqual(aboutTheLink);
}
