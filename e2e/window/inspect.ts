import { expect, type Page } from '@playwright/test';
import axe from 'axe-core';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { App } from '../support/app.ts';

/** The prompt is no BrowserWindow, so Playwright does not find its window. */
async function windowOf(app: App, page: Page) {
  if (!page.url().startsWith('data:')) return app.electron.browserWindow(page);
  return app.electron.evaluateHandle(({ BaseWindow }) => {
    const prompt = BaseWindow.getAllWindows().find(({ contentView }) => 'webContents' in contentView);
    return Object.assign(prompt, { webContents: prompt.contentView.webContents });
  });
}

/** Gives a window this much room for its page, at this zoom, and waits until the page has it. */
export async function resize(app: App, page: Page, [width, height, zoom = 1]: number[]) {
  const window = await windowOf(app, page);
  await window.evaluate(
    (own, size) => {
      own.setContentSize(size.width, size.height);
      own.webContents.setZoomFactor(size.zoom);
    },
    { width, height, zoom },
  );
  await page.waitForFunction((wanted) => innerWidth === wanted, width / zoom);
}

/** Playwright's own screenshot is cropped when the page is zoomed. */
export async function capture(app: App, page: Page) {
  await page.evaluate(async () => {
    await Promise.allSettled(
      [...document.images].filter((image) => image.checkVisibility()).map((image) => image.decode()),
    );
    for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
  });
  const window = await windowOf(app, page);
  return Buffer.from(
    await window.evaluate(async (own) => (await own.webContents.capturePage()).toPNG().toString('base64')),
    'base64',
  );
}

/** Lists the elements that reach past the window's sides, or overflow their box without an ellipsis. */
function overflowing() {
  return [...document.querySelectorAll('body, body *:not(svg *, option, .unseen)')]
    .filter((element) => {
      if (!element.checkVisibility()) return false;
      const { left, right } = element.getBoundingClientRect();
      const mayClip = element.matches('input, select, .clipped');
      return (
        left < -5 || right > innerWidth + 1 || (!mayClip && element.scrollWidth > element.clientWidth + 1)
      );
    })
    .map((element) => element.outerHTML.slice(0, 160));
}

/** With FOYER_E2E_PICTURES=DIR this saves a picture, to judge the design by. */
export async function keep(app: App, name: string, page = app.page) {
  const folder = process.env.FOYER_E2E_PICTURES;
  if (folder) await writeFile(join(folder, `${name}.png`), await capture(app, page));
}

/** Holds what is on screen to axe in both themes, and to a width of 480 px at 100% and 200% zoom. */
export async function inspect(app: App, name: string, page = app.page) {
  const size = await page.evaluate(() => [innerWidth, innerHeight]);

  if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(axe.source);

  for (const colorScheme of ['dark', 'light'] as const) {
    await page.emulateMedia({ colorScheme });
    const violations = await page.evaluate(async (options) => (await window.axe.run(options)).violations, {
      resultTypes: ['violations'],
      preload: false,
    });
    const found = violations.flatMap(({ id, nodes }) =>
      nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`),
    );
    expect.soft(found, `axe on ${name}, ${colorScheme}`).toEqual([]);
    await keep(app, `${name}.${colorScheme}`, page);
  }
  for (const zoom of [1, 2]) {
    await resize(app, page, [480, size[1], zoom]);
    expect.soft(await page.evaluate(overflowing), `overflow on ${name} at ${zoom * 100}%`).toEqual([]);
    await keep(app, `${name}.narrow-${zoom}`, page);
  }
  await resize(app, page, size);
}
