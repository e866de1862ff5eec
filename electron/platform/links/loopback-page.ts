import { createHash } from 'node:crypto';
import type { CallbackPage } from '../../ports.ts';
import { escapeHtml, palette } from '../html.ts';
import { redactor } from '../../redaction/redactor.ts';

export interface Brand {
  name: string;
  iconPng?: Buffer;
}

export type Page = CallbackPage | { kind: 'relay' };

const style = `${palette}
body{margin:0;min-height:100vh;display:grid;place-items:center;background:var(--page);color:var(--text);font:16px/1.5 system-ui,sans-serif}
main{box-sizing:border-box;width:min(26rem,100vw - 2rem);padding:2rem;border:1px solid var(--line);border-radius:12px;background:var(--card);overflow-wrap:anywhere}
header{display:flex;gap:.6rem;align-items:center;font-weight:600}
h1{margin:1.5rem 0 .5rem;font-size:1.4rem;line-height:1.25}
p{margin:0;color:var(--soft)}`;

// The script takes the authorization response out of the address bar and the history. On the relay page it
// posts the fragment back, since a browser never sends that part.
const script = `
const response = new URLSearchParams(location.hash.slice(1));
history.replaceState(null, '', location.pathname);
const form = document.querySelector('form');
if (form) {
  for (const [name, value] of response) {
    Element.prototype.append.call(form, Object.assign(document.createElement('input'), { type: 'hidden', name, value }));
  }
  HTMLFormElement.prototype.submit.call(form);
}`;

const hash = (source: string): string => `'sha256-${createHash('sha256').update(source).digest('base64')}'`;

export const pageHeaders = {
  'content-type': 'text/html; charset=utf-8',
  'content-security-policy': `default-src 'none'; img-src data:; style-src ${hash(style)}; script-src ${hash(script)}; form-action 'self'; frame-ancestors 'none'; base-uri 'none'`,
  'referrer-policy': 'no-referrer',
  'cache-control': 'no-store',
  'x-content-type-options': 'nosniff',
};

function contentOf(page: Page, product: string): [status: number, title: string, text: string] {
  switch (page.kind) {
    case 'signed-in':
      return [200, 'You are signed in', `You can close this tab and go back to ${product}.`];
    case 'signed-out':
      return [200, 'You are signed out', `You can close this tab and go back to ${product}.`];
    case 'continued':
      return [
        200,
        'One more step',
        'The provider needs you to sign in. Go on in the tab that has just opened.',
      ];
    case 'relay':
      return [200, 'Finishing the sign-in', 'If this page stays, allow JavaScript for it and sign in again.'];
    case 'failed':
      return [400, 'The sign-in did not finish', `${redactor.text(page.message)} Go on from ${product}.`];
    case 'unexpected':
      return [
        400,
        'This link was not expected',
        `It was used already, has expired, or was not asked for. Go on from ${product}.`,
      ];
  }
}

export function renderPage(page: Page, { name: product, iconPng }: Brand): { status: number; html: string } {
  const mark = !iconPng
    ? ''
    : `<img src="data:image/png;base64,${iconPng.toString('base64')}" width="30" height="30" alt="">`;
  const [status, title, text] = contentOf(page, product);
  const form = page.kind === 'relay' ? '<form method="post"></form>' : '';
  const html = `<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">
<title>${title} · ${escapeHtml(product)}</title><style>${style}</style>
<main><header>${mark}${escapeHtml(product)}</header><h1>${title}</h1><p>${escapeHtml(text)}</p>${form}</main>
<script>${script}</script></html>`;
  return { status, html };
}
